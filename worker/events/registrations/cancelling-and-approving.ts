import { eq, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { registrations } from '../../../drizzle/registrations.ts';
import type { RegistrationStatus } from '../../../drizzle/vocabulary.ts';
import { anyone, signedIn } from '../../accounts/viewer.ts';
import { commit, onlyRow, type Statement } from '../../platform/database/commit.ts';
import { guard } from '../../platform/database/guards.ts';
import { conflict, notFound, unauthenticated } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { blankable } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { isSameSecret } from '../../platform/secrets.ts';
import { refundUntilOf } from '../event.ts';
import { requireNotCancelled } from '../organising.ts';
import { mayChange, requirePowerToChange } from '../permissions.ts';
import { billSeats, endTickets, notifyOfRefunds } from '../prices/billing.ts';
import { isOwnRegistration, LIVE_STATUSES } from './holders.ts';
import { notifyOfOutcome } from './outcomes.ts';
import {
  registrationAnswer,
  selectRegistrations,
  STATUS_WORDS,
  toRegistration,
  type RegistrationRow,
} from './registration.ts';
import { loadWithEvent, requireNotAtTheDoor, ticketField } from './tickets.ts';
import { fillSeats, seatOrWaitlist } from './waitlist.ts';

const CANCELLABLE: Record<'guest' | 'organiser', RegistrationStatus[]> = {
  guest: ['PENDING', 'WAITLISTED', 'REGISTERED'],
  // Cancelling a declined one is how an organiser lets that person ask again.
  organiser: [...LIVE_STATUSES, 'DECLINED'],
};

export const cancellingAndApprovingRoutes = new Hono<Scoped>()
  .post(
    '/registrations/:id/cancel',
    describe("Cancel a registration, as its owner, its ticket's holder or an organiser", {
      200: registrationAnswer,
    }),
    anyone,
    jsonBody(z.object({ ticket: blankable(ticketField) })),
    async (c) => {
      const { visitor } = c.var;
      const { ticket } = c.req.valid('json');
      if (!visitor && !ticket) throw unauthenticated('Sign in, or send the ticket.');
      const isIt = eq(registrations.id, c.req.param('id'));
      const { registration, event } = await loadWithEvent(c.env, visitor, isIt);
      const isOwn = isOwnRegistration(visitor, registration);
      const isOrganiser = mayChange(event, 'attendees');
      if (!isOwn && !isSameSecret(ticket ?? '', registration.ticket)) {
        if (!event.powers.includes('attendees')) throw notFound('That registration');
        requirePowerToChange(event, 'attendees');
      }
      requireNotAtTheDoor(visitor, event, registration);

      const cancellable = CANCELLABLE[isOrganiser ? 'organiser' : 'guest'];
      const isRefunded = (isOrganiser && !isOwn) || c.env.now <= refundUntilOf(event);
      return c.json(
        await move(c.env, registration, cancellable, 'CANCELLED', [
          ...notifyOfOutcome(c.env, event, registration.id, ['CANCELLED']),
          ...endTickets(c.env, event, isIt, { isRefunded }),
          ...notifyOfRefunds(c.env, event, isIt),
          ...fillSeats(c.env, event),
        ]),
      );
    },
  )
  .post(
    '/registrations/:id/decision',
    describe('Approve or decline a registration that awaits approval', { 200: registrationAnswer }),
    signedIn,
    jsonBody(z.object({ approve: z.boolean() })),
    async (c) => {
      const isIt = eq(registrations.id, c.req.param('id'));
      const { registration, event } = await loadWithEvent(c.env, c.var.viewer, isIt);
      requirePowerToChange(event, 'attendees');
      requireNotCancelled(event);
      const approved = registration.partner ? 'REGISTERED' : seatOrWaitlist(event.key);
      const status = c.req.valid('json').approve ? approved : 'DECLINED';
      const told = notifyOfOutcome(
        c.env,
        event,
        registration.id,
        status === 'DECLINED' ? [status] : ['REGISTERED', 'WAITLISTED'],
      );
      return c.json(
        await move(c.env, registration, ['PENDING'], status, [
          ...told,
          ...billSeats(c.env, event, 'approved'),
        ]),
      );
    },
  );

async function move(
  scope: Scope,
  { id, status }: RegistrationRow,
  from: RegistrationStatus[],
  to: RegistrationStatus | SQL,
  consequences: Statement[],
) {
  const { db } = scope;
  if (!from.includes(status))
    throw conflict('WRONG_STATUS', `This registration is already ${STATUS_WORDS[status]}.`);
  const isIt = eq(registrations.id, id);
  const row = await commit(
    scope,
    [
      guard(
        'same_status',
        sql`(select ${registrations.status} from ${registrations} where ${isIt}) in ${from}`,
        () =>
          conflict('WRONG_STATUS', 'This registration was changed a moment ago. Reload to see it.'),
      ),
      db.update(registrations).set({ status: to, checkedInAt: null }).where(isIt),
      ...consequences,
    ],
    selectRegistrations(db, isIt),
  ).then(onlyRow);
  return { registration: toRegistration(row) };
}
