import { eq, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { nameColumns } from '../../accounts/new-account.ts';
import { completeSignIn } from '../../accounts/sessions/signing-in.ts';
import { anyone, refusesApiKeys } from '../../accounts/viewer.ts';
import { eventShape } from '../../events/event.ts';
import { requireNotCancelled, requireNotHidden } from '../../events/organising.ts';
import { hasPlace, isConfirmed } from '../../events/registrations/holders.ts';
import { loadWithEvent, requireNotAtTheDoor } from '../../events/registrations/tickets.ts';
import { retryOnRace } from '../../platform/database/commit.ts';
import { guardUnchanged } from '../../platform/database/guards.ts';
import { conflict, forbidden } from '../../platform/errors.ts';
import { describe, writesAsStranger } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { spendOnPublicForm } from '../../platform/rate-limits/rate-limit.ts';
import type { Scoped } from '../../platform/scope.ts';
import { ensureProfile } from '../profiles/profile.ts';

// Anyone can register any address and be shown its ticket, so a ticket never signs in as the account at
// that address. It gets a stand-in user, who can call only the routes marked `takesTickets`.

export const ticketSessionRoutes = new Hono<Scoped>().post(
  '/tickets/:ticket/session',
  describe("Open the event's companion with a ticket. The token reaches nothing else", {
    201: z.object({ token: z.string(), event: eventShape.pick({ id: true, year: true }) }),
  }),
  writesAsStranger,
  anyone,
  refusesApiKeys,
  async (c) => {
    const [{ db }, { visitor }] = [c.env, c.var];
    const isIt = eq(registrations.ticket, c.req.param('ticket'));
    const opened = await retryOnRace(async () => {
      const { registration, event } = await loadWithEvent(c.env, visitor, isIt, 'That ticket');
      requireNotAtTheDoor(visitor, event, registration);
      requireNotCancelled(event);
      requireNotHidden(event);
      if (!event.published)
        throw conflict('NOT_PUBLISHED', 'The companion opens once this event is published.');
      if (!hasPlace(registration))
        throw forbidden('This ticket opens the companion once it has a place.', 'NOT_ATTENDING');
      // A stand-in as well as the account would count as a second person, on the wall and for badges.
      if (registration.userId)
        throw conflict(
          'TICKET_IN_ACCOUNT',
          'This ticket is in an account. Sign in to open the companion.',
        );
      await spendOnPublicForm(c, c.env, 'openings of a ticket');
      const { standInId } = registration;
      const id = standInId ?? newId(c.env.now);
      const email = `${id}@ticket.invalid`;
      const standIn = {
        ...nameColumns(registration.name),
        id,
        email,
        role: 'GUEST' as const,
        ticketFor: `${event.slug}/${event.year}`,
        createdAt: c.env.now,
      };
      const { token } = await completeSignIn(c, { id, email }, [
        guardUnchanged(
          'same_ticket_holder',
          sql`exists (select 1 from ${registrations} where ${isIt} and ${isConfirmed} and ${registrations.standInId} is ${standInId} and ${registrations.userId} is null)`,
        ),
        ...(standInId
          ? []
          : [
              db.insert(users).values(standIn),
              ensureProfile(db, id),
              db.update(registrations).set({ standInId: id }).where(isIt),
            ]),
      ]);
      return { token, event: { id: event.slug, year: event.year } };
    });
    return c.json(opened, 201);
  },
);
