import { Hono } from 'hono';
import { events } from '../../../drizzle/events.ts';
import { requireNotSuspended } from '../../accounts/companies/company-standing.ts';
import { isStaff, guardActive, requireConfirmed } from '../../accounts/user.ts';
import { signedIn } from '../../accounts/viewer.ts';
import { commit } from '../../platform/database/commit.ts';
import { guardConstraint } from '../../platform/database/guards.ts';
import { conflict, issueAt } from '../../platform/errors.ts';
import { readGuildRules } from '../../platform/guild-settings/guild-rules.ts';
import { describe } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import { readMoneyRules } from '../../platform/guild-settings/money-rules.ts';
import type { Scoped } from '../../platform/scope.ts';
import { eventAnswer, registrationFormOf } from '../event.ts';
import { requireHost, whyNotPublish } from '../hosting.ts';
import { changedEvent } from '../organising.ts';
import { priceFields, pricesIn } from '../prices/prices.ts';
import { saveQuestionSet } from '../questions/question-sets.ts';
import { addVenue } from '../venues/venues.ts';
import { detailFields, scheduleOf, slugField, yearField } from './details.ts';

export const creatingRoutes = new Hono<Scoped>().post(
  '/events',
  describe('Create an event, and become its lead', { 201: eventAnswer }),
  signedIn,
  jsonBody(detailFields.extend({ ...priceFields, id: slugField, year: yearField })),
  async (c) => {
    const { db, now } = c.env;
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
    const key = newId(now);
    const event = await commit(
      c.env,
      [
        guardActive(viewer.id),
        db.insert(events).values({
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
          leadId: viewer.id,
          createdAt: now,
          updatedAt: now,
        }),
        saveQuestionSet(c.env, registrationFormOf({ key, questions })),
        ...(location ? [addVenue(c.env, key, location)] : []),
        guardUniqueName(slug, details.year),
      ],
      changedEvent(c.env, viewer, key),
    );
    return c.json({ event }, 201);
  },
);

export const guardUniqueName = (slug: string, year: number) =>
  guardConstraint('events.slug', () =>
    conflict('EVENT_EXISTS', `There is already an event ${slug} in ${year}.`, [
      issueAt('id', `is taken for ${year}`),
    ]),
  );
