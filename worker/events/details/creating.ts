import { Hono } from 'hono';
import { events } from '../../../drizzle/events.ts';
import { requireNotSuspended } from '../../accounts/companies/company-standing.ts';
import { guardActive, isStaff, requireConfirmed, type User } from '../../accounts/user.ts';
import { signedIn } from '../../accounts/viewer.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import { guardConstraint } from '../../platform/database/guards.ts';
import { conflict, issueAt } from '../../platform/errors.ts';
import { readGuildRules } from '../../platform/guild-settings/guild-rules.ts';
import { readMoneyRules } from '../../platform/guild-settings/money-rules.ts';
import { describe } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { eventAnswer, registrationFormOf } from '../event.ts';
import { requireHost, whyNotPublish } from '../hosting.ts';
import { changedEvent } from '../organising.ts';
import { priceFields, pricesIn } from '../prices/prices.ts';
import { saveQuestionSet } from '../questions/question-sets.ts';
import { addVenue } from '../venues/venues.ts';
import type { EventRow } from '../viewed-event.ts';
import { detailFields, scheduleOf, slugField, yearField } from './details.ts';

export const creatingRoutes = new Hono<Scoped>().post(
  '/events',
  describe('Create an event, and become its lead', { 201: eventAnswer }),
  signedIn,
  jsonBody(detailFields.extend({ ...priceFields, id: slugField, year: yearField })),
  async (c) => {
    const { viewer } = c.var;
    requireConfirmed(viewer, 'create an event');
    const {
      id: slug,
      location,
      questions = [],
      price,
      memberPrice,
      refundUntil,
      ...details
    } = c.req.valid('json');
    const [rules, money] = await Promise.all([
      details.published && readGuildRules(c.env),
      readMoneyRules(c.env),
      requireNotSuspended(c.env, viewer, 'host an event'),
    ]);
    if (rules) requireHost(whyNotPublish(viewer, rules.eventHosts));
    const key = newId(c.env.now);
    const event = await commit(
      c.env,
      [
        ...addEvent(c.env, viewer, {
          ...details,
          ...scheduleOf(details),
          ...pricesIn(
            money,
            { price, memberPrice, refundUntil },
            { timeZone: details.timeZone, mayCharge: isStaff(viewer) },
          ),
          key,
          slug,
          questions,
        }),
        ...(location ? [addVenue(c.env, key, location)] : []),
      ],
      changedEvent(c.env, viewer, key),
    );
    return c.json({ event }, 201);
  },
);

type NewEvent = Omit<typeof events.$inferInsert, 'leadId' | 'createdAt' | 'updatedAt'>;

export const addEvent = (
  scope: Scope,
  lead: User,
  event: NewEvent & Pick<EventRow, 'questions'>,
): Statement[] => [
  guardActive(lead.id),
  scope.db
    .insert(events)
    .values({ ...event, leadId: lead.id, createdAt: scope.now, updatedAt: scope.now }),
  saveQuestionSet(scope, registrationFormOf(event)),
  guardConstraint('events.slug', () =>
    conflict('EVENT_EXISTS', `There is already an event ${event.slug} in ${event.year}.`, [
      issueAt('id', `is taken for ${event.year}`),
    ]),
  ),
];
