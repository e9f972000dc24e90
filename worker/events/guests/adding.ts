import { eq, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { registrations } from '../../../drizzle/registrations.ts';
import { personName } from '../../accounts/new-account.ts';
import { signedIn } from '../../accounts/viewer.ts';
import { commit, onlyRow } from '../../platform/database/commit.ts';
import { guard, guardConstraint } from '../../platform/database/guards.ts';
import { conflict } from '../../platform/errors.ts';
import { readIfRepeat, ticketOfRequest } from '../../platform/http/idempotency.ts';
import { describe } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { email } from '../../platform/input/email-address.ts';
import { blankable } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { EVENT, guardNotCancelled, organising, requireMayInvite } from '../organising.ts';
import { billSeats } from '../prices/billing.ts';
import { notifyOfOutcome } from '../registrations/outcomes.ts';
import {
  guestSearchName,
  registrationAnswer,
  selectRegistrations,
  toRegistration,
  withHash,
} from '../registrations/registration.ts';
import { loadForOrganiser } from '../registrations/tickets.ts';
import {
  addedGuest,
  addressTaken,
  makeRoom,
  spendOnAddresses,
  notifyAddedGuests,
} from './added-guests.ts';

export const addingRoutes = new Hono<Scoped>()
  .post(
    `${EVENT}/guests`,
    describe('Give someone a seat, at any time. With no address, the answer holds their ticket', {
      201: registrationAnswer,
    }),
    signedIn,
    organising('attendees'),
    jsonBody(
      z.object({ name: personName, email: blankable(email), checkIn: z.boolean().nullish() }),
    ),
    async (c) => {
      const [{ db, now }, { event, viewer }] = [c.env, c.var];
      const { name, email, checkIn } = c.req.valid('json');
      requireMayInvite(event);
      if (email) await spendOnAddresses(c.env, viewer);
      const ticket = ticketOfRequest(c);
      const isIt = eq(registrations.ticket, ticket);
      const added = selectRegistrations(db, isIt);
      const row = await commit(
        c.env,
        [
          guardNotCancelled(event),
          makeRoom(c.env, event, 1),
          db.insert(registrations).values({
            ...addedGuest(c.env, event),
            ...(checkIn && { status: 'CHECKED_IN', checkedInAt: now }),
            id: newId(now),
            name,
            searchName: guestSearchName(name),
            email,
            ...withHash(ticket),
          }),
          ...notifyAddedGuests(c.env, event, c.var.viewer, isIt),
          guardConstraint('UNIQUE', addressTaken),
        ],
        added,
      )
        .catch(readIfRepeat(added))
        .then(onlyRow);
      return c.json({ registration: { ...toRegistration(row), ...(!email && { ticket }) } }, 201);
    },
  )
  .post(
    '/registrations/:id/admit',
    describe('Give a seat to someone on the waitlist, raising the capacity for it', {
      200: registrationAnswer,
    }),
    signedIn,
    async (c) => {
      const { db } = c.env;
      const id = c.req.param('id');
      const isIt = eq(registrations.id, id);
      const { event } = await loadForOrganiser(c.env, c.var.viewer, isIt);
      const row = await commit(
        c.env,
        [
          guard(
            'on_waitlist',
            sql`(select ${registrations.status} from ${registrations} where ${isIt}) = 'WAITLISTED'`,
            () => conflict('WRONG_STATUS', 'This registration is not on the waitlist.'),
          ),
          makeRoom(c.env, event, 1),
          db.update(registrations).set({ status: 'REGISTERED' }).where(isIt),
          ...notifyOfOutcome(c.env, event, id, ['REGISTERED']),
          ...billSeats(c.env, event, 'promoted'),
        ],
        selectRegistrations(db, isIt),
      ).then(onlyRow);
      return c.json({ registration: toRegistration(row) });
    },
  );
