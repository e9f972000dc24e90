import { and, eq, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { registrations } from '../../drizzle/registrations.ts';
import type { RegistrationStatus } from '../../drizzle/vocabulary.ts';
import { signedIn } from '../accounts/viewer.ts';
import { conflict, Refusal } from '../platform/errors.ts';
import { blankable, identifier } from '../platform/fields.ts';
import { describe } from '../platform/operation.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { jsonBody } from '../platform/validation.ts';
import { countsOf, countsShape, selectCounts } from './guest-list.ts';
import { EVENT, organising, requireNotCancelled } from './organising.ts';
import {
  registrationAnswer,
  selectRegistrations,
  STATUS_WORDS,
  toRegistration,
  type Registration,
} from './registration.ts';
import { ticketField } from './tickets.ts';
import type { ViewedEvent } from './viewed-event.ts';
import { momentIn } from './zoned-time.ts';

const doorAnswer = registrationAnswer.extend({ counts: countsShape });

const guestAtTheDoor = z
  .object({
    ticket: blankable(ticketField),
    registrationId: blankable(identifier).describe('For someone found by name'),
  })
  .refine(({ ticket, registrationId }) => ticket !== undefined || registrationId !== undefined, {
    path: ['ticket'],
    error: 'is required',
  });

export const checkInRoutes = new Hono<Scoped>()
  .post(
    `${EVENT}/check-in`,
    describe('Admit a guest, once', { 200: doorAnswer }),
    signedIn,
    organising('checkIn'),
    jsonBody(guestAtTheDoor),
    async (c) => {
      const { event } = c.var;
      requireNotCancelled(event);
      const { ticket, registrationId = '' } = c.req.valid('json');
      const isThem =
        ticket === undefined
          ? eq(registrations.id, registrationId)
          : eq(registrations.ticket, ticket);
      const { hasMoved, ...answer } = await pass(c.env, event, isThem, 'REGISTERED', {
        status: 'CHECKED_IN',
        checkedInAt: c.env.now,
      });
      if (!hasMoved) throw turnedAway(event, answer.registration);
      return c.json(answer);
    },
  )
  .delete(
    `${EVENT}/check-in/:registrationId`,
    describe('Undo a check-in', { 200: doorAnswer }),
    signedIn,
    organising('checkIn'),
    async (c) => {
      const isThem = eq(registrations.id, c.req.param('registrationId'));
      const { hasMoved, ...answer } = await pass(c.env, c.var.event, isThem, 'CHECKED_IN', {
        status: 'REGISTERED',
        checkedInAt: null,
      });
      if (!hasMoved)
        throw conflict('NOT_CHECKED_IN', `${answer.registration.name} is not checked in.`);
      return c.json(answer);
    },
  );

/** The update is the test: of two doors, only one finds the status that it expects. */
async function pass(
  { db }: Scope,
  { key }: ViewedEvent,
  isThem: SQL,
  from: RegistrationStatus,
  to: Pick<Registration, 'status' | 'checkedInAt'>,
) {
  const isOfEvent = eq(registrations.eventKey, key);
  const [moved, [row], counted] = await db.batch([
    db
      .update(registrations)
      .set(to)
      .where(and(isOfEvent, isThem, eq(registrations.status, from)))
      .returning({ id: registrations.id }),
    selectRegistrations(db, and(isOfEvent, isThem)),
    selectCounts(db, isOfEvent),
  ]);
  if (!row) throw new Refusal(404, 'NOT_FOUND', 'That is not a ticket for this event.');
  return {
    hasMoved: moved.length > 0,
    registration: toRegistration(row),
    counts: countsOf(counted),
  };
}

function turnedAway(
  { timeZone }: ViewedEvent,
  { name, status, checkedInAt }: Registration,
): Refusal {
  return checkedInAt
    ? new Refusal(
        409,
        'ALREADY_CHECKED_IN',
        `${name} was already checked in on ${momentIn(timeZone, checkedInAt)}.`,
        { facts: { checkedInAt } },
      )
    : conflict('NO_PLACE', `${name} has no place: the registration is ${STATUS_WORDS[status]}.`);
}
