import { eq, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { events } from '../../../drizzle/events.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { FORM_TYPES } from '../../../drizzle/vocabulary.ts';
import type { User } from '../../accounts/user.ts';
import { anyone } from '../../accounts/viewer.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { forbidden, notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { text } from '../../platform/input/fields.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { eventShape, toEvent } from '../event.ts';
import { guestMessageShape, selectMessagesFor, toGuestMessage } from '../messages/messages.ts';
import { requireMayInvite } from '../organising.ts';
import { requirePowerToChange } from '../permissions.ts';
import { selectOpenForms } from '../questions/question-sets.ts';
import { selectEvents, viewEvent, type ViewedEvent } from '../viewed-event.ts';
import { hasPlace, isOwnRegistration } from './holders.ts';
import {
  referenceOf,
  registrationShape,
  selectRegistrations,
  shownAtTheDoor,
  toRegistration,
  type RegistrationRow,
} from './registration.ts';

/** Accepts a ticket, or the URL in its QR code. */
export const ticketIn = (given: string): string => given.replace(/^.*\/ticket\//, '');

export const ticketField = text(2000).transform(ticketIn);

export const eventKeyOf = (registration: SQL) =>
  sql`(select ${registrations.eventKey} from ${registrations} where ${registration})`;

/** Not through `visibleTo`: a ticket still opens if its event goes back to being a draft. */
const selectWithEvent = (db: Database, viewer: User | null, registration: SQL) =>
  [
    selectRegistrations(db, registration),
    selectEvents(db, viewer, eq(events.key, eventKeyOf(registration))),
  ] as const;

export async function loadWithEvent(
  { db }: Scope,
  viewer: User | null,
  which: SQL,
  what = 'That registration',
) {
  const [[registration], [row]] = await db.batch(selectWithEvent(db, viewer, which));
  if (!registration || !row) throw notFound(what);
  return { registration, event: viewEvent(viewer, row) };
}

/** For a change to someone else's registration. */
export async function loadForOrganiser(scope: Scope, viewer: User, which: SQL) {
  const found = await loadWithEvent(scope, viewer, which);
  requirePowerToChange(found.event, 'attendees');
  requireMayInvite(found.event);
  return found;
}

/** A door volunteer gets the link of each ticket that they scan, which must not make them its holder. */
const isAtTheDoor = (viewer: User | null, { powers }: ViewedEvent, registration: RegistrationRow) =>
  powers.includes('checkIn') &&
  !powers.includes('attendees') &&
  !isOwnRegistration(viewer, registration);

export function requireNotAtTheDoor(
  viewer: User | null,
  event: ViewedEvent,
  registration: RegistrationRow,
): void {
  if (isAtTheDoor(viewer, event, registration))
    throw forbidden("A door volunteer can only check in a guest's ticket.");
}

export const ticketRoutes = new Hono<Scoped>().get(
  '/tickets/:ticket',
  describe("Read a ticket's registration, event and messages", {
    200: z.object({
      registration: registrationShape,
      admits: z.boolean().describe('Its holder has a place, and the event is not cancelled'),
      reference: z.string().describe('What the door tells its guest from a namesake by'),
      event: eventShape,
      messages: z.array(guestMessageShape),
      feedbackForm: z
        .enum(FORM_TYPES)
        .nullable()
        .describe('The one that is open to its holder, once the event has begun'),
      canKeep: z
        .boolean()
        .describe('The viewer can move it, or what its companion holds, into their account'),
      isInAccount: z.boolean().describe('Its holder signs in to open the companion'),
      isAtTheDoor: z
        .boolean()
        .describe('The viewer is a door volunteer, and is given no address, answer or message'),
    }),
  }),
  anyone,
  async (c) => {
    const { db, now } = c.env;
    const { visitor } = c.var;
    const isIt = eq(registrations.ticket, c.req.param('ticket'));
    const [[registration], [event], messages, forms] = await db.batch([
      ...selectWithEvent(db, visitor, isIt),
      selectMessagesFor(db, eventKeyOf(isIt), isIt),
      selectOpenForms(db, eventKeyOf(isIt)),
    ]);
    if (!registration || !event) throw notFound('That ticket');
    const { partner, userId, standInId } = registration;
    const admits = hasPlace(registration) && !event.cancelledAt;
    const reference = referenceOf(registration.id);
    const viewed = viewEvent(visitor, event);
    if (isAtTheDoor(visitor, viewed, registration))
      return c.json({
        registration: shownAtTheDoor(viewed, registration),
        admits,
        reference,
        event: toEvent(viewed, now),
        feedbackForm: null,
        canKeep: false,
        isInAccount: false,
        isAtTheDoor: true,
        messages: [],
      });
    const form = forms.find(({ formType }) => formType === (partner ? 'partner' : 'attendee'));
    const isHeld = event.ownRegistration?.id === registration.id;
    return c.json({
      registration: toRegistration(registration),
      admits,
      reference,
      event: {
        ...toEvent(viewed, now),
        ...(admits && { onlineUrl: event.onlineUrl }),
      },
      feedbackForm: admits && form && event.startsAt <= now ? form.formType : null,
      canKeep:
        visitor !== null &&
        (isHeld ? standInId !== null : userId === null && !event.ownRegistration),
      isInAccount: userId !== null,
      isAtTheDoor: false,
      messages: messages.map(toGuestMessage),
    });
  },
);
