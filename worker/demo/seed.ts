import { eq, inArray, lt, sql } from 'drizzle-orm';
import { linkTokens, sessions, users } from '../../drizzle/accounts.ts';
import { notifications } from '../../drizzle/notifications.ts';
import { outbox } from '../../drizzle/platform.ts';
import { commit } from '../platform/database/commit.ts';
import type { Bindings } from '../platform/scope.ts';
import { after, DAY } from '../platform/time.ts';
import { BRIEFS } from './briefs.ts';
import { gatherCast, type Cast } from './cast.ts';
import { makeCorrections } from './corrections.ts';
import { holdEvents } from './events.ts';
import { showIntegrations } from './integrations.ts';
import { keepStaffBusy } from './moderation.ts';
import { showMoney } from './money.ts';
import { Stage } from './stage.ts';
import {
  accept,
  cancel,
  claim,
  invite,
  pass,
  rate,
  recruit,
  requestChanges,
  say,
  sendBack,
  showcase,
  storyteller,
  submit,
} from './story.ts';
import { showASplit, showTheWork } from './work.ts';

/** A small guild with six weeks behind it, and a quest in every state. */
export async function seed(bindings: Bindings, context: ExecutionContext): Promise<void> {
  const stage = new Stage(bindings, context);
  stage.goBack(44);
  const cast = await gatherCast(stage);
  await stage.call(0, cast.admin, 'PATCH', '/admin/guild', {
    contactEmail: 'hello@guild.example',
    terms: 'These are **demo terms**. A real guild writes its own under Admin, then Guild.',
    privacy:
      'This is a **demo guild**, and everyone in it is made up. What you type stays on this machine.',
  });
  await tellStories(stage, cast);
  await holdEvents(stage, cast);
  await makeCorrections(stage, cast);
  await keepStaffBusy(stage, cast);
  await showTheWork(stage, cast);
  await showASplit(stage, cast);
  await showIntegrations(stage, cast);
  await showMoney(stage, cast);

  stage.goBack(1);
  await stage.post(0, cast.guest, '/membership', {
    message:
      'I taught myself Python and have kept a small library going for a year. I would love to work with a reviewer.',
  });

  await stage.post(0, cast.acme, '/company/colleagues', {
    name: 'Demo Colleague',
    email: 'colleague@acme.example',
  });

  stage.goBack(0);
  const scope = stage.later(0);
  const { db, now } = scope;
  // The stories are played one after another, but an inbox is ordered by id, so the ids are reordered
  // by time.
  const byTime = db
    .select({
      told: sql`${notifications.id}`.as('told'),
      place:
        sql`max(${notifications.id}) over () + row_number() over (order by ${notifications.createdAt}, ${notifications.id})`.as(
          'place',
        ),
    })
    .from(notifications)
    .as('by_time');
  await commit(scope, [
    db
      .update(notifications)
      .set({ id: sql`${byTime.place}` })
      .from(byTime)
      .where(eq(notifications.id, byTime.told)),
    db
      .update(notifications)
      .set({ readAt: notifications.createdAt })
      .where(lt(notifications.createdAt, after(now, -3 * DAY))),
    // The mail page starts empty, so that what appears there is what the visitor caused.
    db.delete(outbox),
    db.delete(linkTokens),
    db.delete(sessions),
    db
      .update(users)
      .set({ hasPublicCard: true })
      .where(inArray(users.id, [cast.student.id, cast.intern.id])),
  ]);
}

async function tellStories(stage: Stage, cast: Cast): Promise<void> {
  const { admin, acme, shelter, intern, secondIntern, student, secondStudent, thirdStudent } = cast;
  const { quest, tutorial } = storyteller(stage, cast);
  const inDays = (days: number) => after(new Date().toISOString(), days * DAY).slice(0, 10);

  for (const learner of [student, secondStudent]) {
    await tutorial(
      41,
      1,
      learner,
      submit('My first one.'),
      pass('A clear description. Welcome aboard.'),
    );
    await tutorial(
      38,
      2,
      learner,
      submit('I ran it and left three comments.'),
      pass('Specific and kind.'),
    );
  }
  await quest(
    34,
    acme,
    BRIEFS.contactForm,
    student,
    claim,
    submit('Messages are linked to their fields.'),
    pass('Neat.'),
    accept,
    showcase,
    rate(
      'client',
      5,
      'We have not had one request without a postcode since. They asked the right questions, and explained the answer in words I understood.',
    ),
    rate('worker', 5, 'A clear brief and quick answers.'),
  );
  await quest(
    29,
    acme,
    BRIEFS.meterImport,
    intern,
    claim,
    submit('Handles all three brands.'),
    sendBack('A second import doubles the rows. Add a unique key.'),
    submit('Added the key, and a test.'),
    pass('Good.'),
    accept,
    showcase,
    rate('client', 4, 'It handles files that we had given up on.'),
    rate('worker', 4, 'The sample files helped a lot.'),
  );
  await quest(
    24,
    shelter,
    BRIEFS.adoptionCards,
    student,
    claim,
    submit('A grid that wraps.'),
    pass('Checked at 360 px.'),
    accept,
    rate('client', 5, 'Adoption enquiries from phones went up within the week.'),
  );
  await quest(19, acme, BRIEFS.newsletter, acme, cancel);
  await quest(
    11,
    shelter,
    BRIEFS.rota,
    secondIntern,
    claim,
    submit('Week view with a print style.'),
    pass('Meets the brief.'),
    requestChanges(1, 'The gaps are a pale grey that we cannot see on the office screen.'),
    submit('Gaps now have a border and a label.'),
    requestChanges(2, 'Sunday falls on to a second page.'),
    submit('Fits one landscape page.'),
    requestChanges(2, 'We print in portrait, and would like a month on the page.'),
  );
  await quest(10, acme, BRIEFS.firmware);
  const portal = await quest(9, acme, { ...BRIEFS.portal, deadline: inDays(30) });
  await quest(8, acme, { ...BRIEFS.portalIcons, parentQuestId: portal.id });
  await quest(
    7.5,
    acme,
    { ...BRIEFS.portalAlert, parentQuestId: portal.id, partySize: 2 },
    intern,
    claim,
    recruit(secondIntern),
    say('worker', 'CLIENT', 'We have a first draft of the wording. Is a friendly tone right?'),
  );
  await quest(6, shelter, BRIEFS.kennels, secondStudent, claim, invite(student));
  await quest(7, admin, BRIEFS.glossary);
  await quest(
    4,
    acme,
    BRIEFS.savings,
    student,
    claim,
    say('worker', 'CLIENT', 'Should the saving include the export tariff?'),
    say('client', 'CLIENT', 'Yes please, at 15p a unit.'),
    say('worker', 'INTERNAL', 'Is a live region the right way to announce the result?'),
    say('reviewer', 'INTERNAL', 'Yes. Make it polite, and update it only on submit.'),
    submit('All five examples are tests.'),
    pass('Well tested.'),
    requestChanges(
      1,
      'Typing -50 shows a saving of -£312 rather than a message. The rest is just what we wanted.',
    ),
  );
  await quest(
    3,
    acme,
    { ...BRIEFS.invoices, deadline: inDays(9) },
    intern,
    claim,
    submit('Invoices stream straight to the browser. The access rule has its own tests.', {
      previewUrl: 'https://preview.example/invoices',
      howToCheck:
        '1. Sign in as the test customer.\n2. Open **Invoices**, and press Download beside any of them.',
    }),
    pass('The access rule is right.'),
  );
  await quest(
    2.5,
    shelter,
    BRIEFS.donateButton,
    secondStudent,
    claim,
    submit('A hover style was swallowing the first tap.'),
  );
  await tutorial(1.5, 1, thirdStudent, submit('Fixed a broken link in our README.'));
  await quest(2, shelter, { ...BRIEFS.search, deadline: inDays(14) });
  await quest(1, shelter, BRIEFS.altText);
  await quest(0.2, acme, BRIEFS.sitemap);
}
