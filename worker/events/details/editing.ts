import { sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { events } from '../../../drizzle/events.ts';
import { guardActive, isStaff } from '../../accounts/user.ts';
import { signedIn } from '../../accounts/viewer.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { guardConstraint } from '../../platform/database/guards.ts';
import { conflict, issueAt } from '../../platform/errors.ts';
import { DEFAULT_MONEY_RULES, readMoneyRules } from '../../platform/guild-settings/money-rules.ts';
import { describe } from '../../platform/http/operation.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { eventAnswer, registrationFormOf } from '../event.ts';
import { requireHost } from '../hosting.ts';
import { asRevised, notifyOfNewTimeOrPlace } from '../messages/rescheduling.ts';
import { EVENT, organising, revise, revising } from '../organising.ts';
import { notifyOfEarlierRefundDate, waiveUnpaid } from '../prices/billing.ts';
import { hasPrices, priceFields, pricesIn, type Prices } from '../prices/prices.ts';
import {
  guardSameQuestions,
  replacesVersionField,
  saveQuestionSet,
} from '../questions/question-sets.ts';
import { fillSeats } from '../registrations/waitlist.ts';
import { guardUniqueVenue, setPrimaryVenue } from '../venues/venues.ts';
import type { ViewedEvent } from '../viewed-event.ts';
import { detailFields, scheduleOf } from './details.ts';

const edit = detailFields
  .partial()
  .extend({ ...priceFields, replacesVersion: replacesVersionField });

export const editingRoutes = new Hono<Scoped>().patch(
  EVENT,
  describe('Change an event. Guests are told of a new time or place', { 200: eventAnswer }),
  signedIn,
  organising('edit'),
  jsonBody(edit),
  async (c) => {
    const { price, memberPrice, refundUntil, ...details } = c.req.valid('json');
    const typed = { price, memberPrice, refundUntil };
    const money = hasPrices(typed) ? await readMoneyRules(c.env) : DEFAULT_MONEY_RULES;
    const pricesFor = (event: ViewedEvent) =>
      pricesIn(money, typed, {
        timeZone: details.timeZone ?? event.timeZone,
        mayCharge: isStaff(c.var.viewer) && isStaff({ role: event.leadRole }),
        mayMakeFree: isStaff(c.var.viewer),
        present: event,
      });
    const changed = await revising(c, (event) =>
      writesFor(c.env, event, details, pricesFor(event)),
    );
    return c.json({ event: changed });
  },
);

function writesFor(
  scope: Scope,
  event: ViewedEvent,
  { location, replacesVersion, ...given }: Omit<z.infer<typeof edit>, keyof typeof priceFields>,
  prices: Partial<Prices>,
): Statement[] {
  if (given.published && !event.published) requireHost(event.whyNotPublish);
  const schedule = scheduleOf({ ...event, ...given }, event);
  // Only what was sent is written, so two organisers changing different things lose neither.
  const changes = {
    ...given,
    ...prices,
    ...Object.fromEntries(Object.entries(schedule).filter(([field]) => field in given)),
  };
  const revised = asRevised(scope, event, { ...changes, ...(location && { venues: [location] }) });
  // Someone who may not publish must not undo an admin who has just unpublished it.
  const published = given.published && event.whyNotPublish ? undefined : given.published;
  const isRevived = event.endsAt <= scope.now && revised.endsAt > scope.now;
  const stored = sql`(select ${events.questions} from ${events} where ${events.key} = ${event.key})`;
  return [
    ...(isRevived ? [guardActive(event.leadId, noLead)] : []),
    ...(given.questions
      ? [
          ...guardSameQuestions(revised.questions, replacesVersion, stored),
          saveQuestionSet(scope, registrationFormOf(revised)),
        ]
      : []),
    revise(scope, event, { ...changes, published, archived: false }),

    ...(location ? setPrimaryVenue(scope, event.key, location) : []),
    ...notifyOfNewTimeOrPlace(scope, event, revised),
    ...notifyOfEarlierRefundDate(scope, event, revised),
    ...(event.price && prices.price === 0 ? waiveUnpaid(scope, revised) : []),
    ...fillSeats(scope, revised),
    guardUniqueVenue,
    guardConstraint('events_seats_within_capacity', () => belowSeatsHeld(event)),
  ];
}

const noLead = () =>
  conflict(
    'NO_LEAD',
    "Its lead's account is gone. Ask an admin to hand the lead over before it is held again.",
  );

const belowSeatsHeld = ({ seatsHeld }: ViewedEvent) =>
  conflict('SEATS_HELD', 'The capacity cannot go below the seats that are held.', [
    issueAt(
      'capacity',
      `cannot go below the seats that are held, which were ${seatsHeld} just now`,
    ),
  ]);
