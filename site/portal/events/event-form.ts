import type { AstroGlobal } from 'astro';
import { clip, fold, sha256, wallTimeOf, type GuildEvent } from '../../../worker/public.ts';
import { amount, rows } from '../forms/editing/field-kinds.ts';
import { formsFor } from '../forms/editing/forms-for.ts';
import { valuesOfList, type Form } from '../forms/form.ts';
import { eventAt } from './event-page.ts';
import { questionsField } from './question-builder.ts';

const wallTime = { words: (time: string) => time.replace('T', ' ') };

export const eventForms = formsFor((api) => api.events[':id'][':year']).$patch(
  {
    details: {
      name: 'Name',
      description: 'Description',
      timeZone: 'Time zone',
      startsAt: { label: 'Starts', ...wallTime },
      endsAt: { label: 'Ends', ...wallTime },
      onlineUrl: 'Online link',
      capacity: 'Seats',
      registrationDeadline: { label: 'Register by', ...wallTime },
      membersOnly: 'Members only',
      requiresApproval: 'Approve each guest',
      published: 'Published',
      price: { label: 'Price', ...amount },
      memberPrice: { label: 'Price for members', ...amount },
      refundUntil: { label: 'Refund until', ...wallTime },
    },
    speakers: {
      speakers: {
        label: 'Speakers',
        ...rows,
        show: (speakers, name) => valuesOfList(name, speakers),
        read: speakersFrom,
      },
    },
    questions: { questions: questionsField },
    rule: { verifiedProgressOnly: 'Count scans only' },
  },
  {
    location: 'Each venue has a form of its own.',
    replacesVersion: 'The form finds a conflict itself.',
  },
);

/** With its times on the venue's clock. A free event has no currency, and so takes the guild's. */
export function eventValues(event: GuildEvent, guild?: { currency: string }) {
  const wall = (instant?: string | null) => instant && wallTimeOf(instant, event.timeZone);
  return {
    ...event,
    startsAt: wall(event.startsAt),
    endsAt: wall(event.endsAt),
    registrationDeadline: wall(event.registrationDeadline),
    refundUntil: event.refundUntil === event.startsAt ? undefined : wall(event.refundUntil),
    price: event.price,
    memberPrice: event.memberPrice,
    currency: event.currency ?? guild?.currency,
  };
}

/** The slug and the year, which follow from the name and the start unless the organiser says otherwise. */
export const nameFrom = (form: Form) => ({
  id: form.optional('id') ?? slugOf(form.text('name')),
  year: Number(/^2\d{3}/.exec(form.text('startsAt'))?.[0] ?? new Date().getFullYear()),
});

const slugOf = (name: string) =>
  clip(fold(name).replace(/[^a-z\d]+/g, '-'), 60).replace(/^-|-$/g, '') ||
  `event-${sha256(name).slice(0, 6)}`;

/** Without the one whose Remove was pressed, or the spare row if it is blank. */
function speakersFrom(form: Form) {
  const speakers = form.entries('speakers', 'name').map((row) => ({
    name: form.text(`${row}name`),
    title: form.text(`${row}title`),
    bio: form.text(`${row}bio`),
    url: form.text(`${row}url`),
  }));
  return speakers.filter(
    (row, index) =>
      String(index) !== form.text('remove') && Object.values(row).some((value) => value.trim()),
  );
}

/** Saves one of `eventForms`, if it is the one that was posted. */
export async function saveEventForm(
  page: AstroGlobal,
  posted: Form,
  intent: keyof typeof eventForms,
) {
  if (posted.intent !== intent) return undefined;
  const { routes, param, path } = eventAt(page);
  type Edits = Parameters<typeof routes.$patch>[0]['json'];
  return eventForms[intent].save(page, posted, {
    id: path,
    async read() {
      const answer = await posted.send(routes.$get({ param }));
      return answer && eventValues(answer.event, await page.locals.branding);
    },
    send(changes: Edits, { startsAt, endsAt, registrationDeadline, refundUntil }: Edits) {
      // The times are on the zone's clock, so a new zone changes them all.
      const times = changes.timeZone && {
        startsAt,
        endsAt,
        registrationDeadline,
        refundUntil: refundUntil ?? undefined,
      };
      return routes.$patch({ param, json: { ...times, ...changes } });
    },
  });
}
