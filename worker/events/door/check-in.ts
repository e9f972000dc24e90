import { and, eq, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { registrations } from '../../../drizzle/registrations.ts';
import type { User } from '../../accounts/user.ts';
import { signedIn } from '../../accounts/viewer.ts';
import { commit } from '../../platform/database/commit.ts';
import { conflict, Refusal } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { blankable, identifier } from '../../platform/input/fields.ts';
import { jsonBody, queryString } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { sha256 } from '../../platform/secrets.ts';
import { EVENT, organising, requireNotCancelled } from '../organising.ts';
import { countsOf, countsShape, selectCounts } from '../registrations/guest-list.ts';
import { isConfirmed } from '../registrations/holders.ts';
import {
  registrationAnswer,
  selectRegistrations,
  shownAtTheDoor,
  STATUS_WORDS,
  toRegistration,
  type Registration,
} from '../registrations/registration.ts';
import { ticketField } from '../registrations/tickets.ts';
import type { ViewedEvent } from '../viewed-event.ts';
import { momentIn } from '../zoned-time.ts';
import { reportIfRefused } from './reports.ts';

const doorAnswer = registrationAnswer.extend({ counts: countsShape });

const zonedTime = z.iso.datetime({ offset: true, error: 'must be a time with its zone' });

const guestAtTheDoor = z
  .object({
    ticket: blankable(ticketField),
    registrationId: blankable(identifier).describe('For someone found by name'),
    scanId: blankable(identifier).describe(
      'Send the same one with each retry of a scan. If that scan admitted the guest, the answer is 200',
    ),
    admittedAt: blankable(zonedTime).describe(
      'From a door that was offline: when it let them in. If this is refused, organisers get a report',
    ),
  })
  .refine(({ ticket, registrationId }) => ticket !== undefined || registrationId !== undefined, {
    path: ['ticket'],
    error: 'is required',
  });

const checkInToUndo = z.object({
  scanId: blankable(identifier).describe("Undo it only if this scan of one's own made it"),
  checkedInAt: blankable(zonedTime).describe('Undo it only if it was made at this time'),
});

export const checkInRoutes = new Hono<Scoped>()
  .post(
    `${EVENT}/check-in`,
    describe('Admit a guest, once', { 200: doorAnswer }),
    signedIn,
    organising('checkIn'),
    jsonBody(guestAtTheDoor),
    async (c) => {
      const { event, viewer } = c.var;
      requireNotCancelled(event);
      const {
        ticket,
        registrationId = '',
        scanId = crypto.randomUUID(),
        admittedAt,
      } = c.req.valid('json');
      const isThem =
        ticket === undefined
          ? eq(registrations.id, registrationId)
          : eq(registrations.ticket, ticket);
      // A phone's clock may be ahead.
      const offlineAt =
        admittedAt &&
        new Date(Math.min(Date.parse(admittedAt), Date.parse(c.env.now))).toISOString();
      const scanKey = scanKeyOf(viewer, scanId);
      const { row, counts } = await admit(c.env, event, isThem, scanKey, offlineAt);
      if (row.status === 'CHECKED_IN' && row.scanKey === scanKey)
        return c.json({ registration: shownAtTheDoor(event, row), counts });
      throw turnedAway(event, toRegistration(row));
    },
  )
  .delete(
    `${EVENT}/check-in/:registrationId`,
    describe('Undo a check-in', { 200: doorAnswer }),
    signedIn,
    organising('checkIn'),
    queryString(checkInToUndo.optional()),
    async (c) => {
      const { db } = c.env;
      const { scanId, checkedInAt } = c.req.valid('query') ?? {};
      const isThatOne = and(
        scanId ? eq(registrations.scanKey, scanKeyOf(c.var.viewer, scanId)) : undefined,
        checkedInAt
          ? eq(registrations.checkedInAt, new Date(checkedInAt).toISOString())
          : undefined,
      );
      const { key } = c.var.event;
      const isThem = and(
        eq(registrations.eventKey, key),
        eq(registrations.id, c.req.param('registrationId')),
      );
      const undo = db
        .update(registrations)
        .set({ status: 'REGISTERED', checkedInAt: null })
        .where(and(isThem, eq(registrations.status, 'CHECKED_IN'), isThatOne))
        .returning({ id: registrations.id });
      const [undone, [row], counted] = await commit(
        c.env,
        [undo],
        [undo, selectRegistrations(db, isThem), selectCounts(db, key)],
      );
      if (!row) throw notOfThisEvent();
      const registration = shownAtTheDoor(c.var.event, row);
      if (undone.length === 0 && row.status === 'CHECKED_IN')
        throw conflict('OTHER_CHECK_IN', `${registration.name} was checked in by another scan.`);
      if (undone.length === 0)
        throw conflict('NOT_CHECKED_IN', `${registration.name} is not checked in.`);
      return c.json({ registration, counts: countsOf(counted) });
    },
  );

/**
 * If two doors scan a ticket at once, only one admits the guest. A retry is recognised by its scan
 * key and checked against the current status, because an Idempotency-Key would replay a check-in
 * that has since been undone.
 */
async function admit(
  scope: Scope,
  event: ViewedEvent,
  isNamed: SQL,
  scanKey: string,
  offlineAt?: string,
) {
  const { db, now } = scope;
  const isThem = and(eq(registrations.eventKey, event.key), isNamed);
  const admission = db
    .update(registrations)
    .set({ status: 'CHECKED_IN', checkedInAt: offlineAt ?? now, scanKey })
    .where(and(isThem, eq(registrations.status, 'REGISTERED'), isConfirmed));
  const [[row], counted] = await commit(
    scope,
    [admission, ...(offlineAt ? reportIfRefused(scope, event, isThem, scanKey, offlineAt) : [])],
    [selectRegistrations(db, isThem), selectCounts(db, event.key)],
  );
  if (!row) throw notOfThisEvent();
  return { row, counts: countsOf(counted) };
}

const scanKeyOf = ({ id }: User, scanId: string) => sha256(`${id} ${scanId}`);

const notOfThisEvent = () => new Refusal(404, 'NOT_FOUND', 'That is not a ticket for this event.');

function turnedAway(
  { timeZone }: ViewedEvent,
  { name, status, checkedInAt, isUnpaid }: Registration,
): Refusal {
  if (isUnpaid && status === 'REGISTERED')
    return conflict('UNPAID', `${name} has not paid for this ticket.`);
  return checkedInAt
    ? new Refusal(
        409,
        'ALREADY_CHECKED_IN',
        `${name} was already checked in on ${momentIn(timeZone, checkedInAt)}.`,
        { facts: { checkedInAt } },
      )
    : conflict('NO_PLACE', `${name} has no place: the registration is ${STATUS_WORDS[status]}.`);
}
