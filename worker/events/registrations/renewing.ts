import { and, eq, isNull, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { freshConnectCode, profiles } from '../../../drizzle/companion.ts';
import { outbox } from '../../../drizzle/platform.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { personName } from '../../accounts/new-account.ts';
import { inBackground } from '../../platform/background/jobs.ts';
import { commit } from '../../platform/database/commit.ts';
import { guard } from '../../platform/database/guards.ts';
import { notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { blankable, text } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { isSameSecret, randomToken } from '../../platform/secrets.ts';
import { redrawScreens } from '../screens.ts';
import { renameGuest } from './registration.ts';
import { renewalTokenOf, resendTicket } from './resending.ts';
import { loadWithEvent } from './tickets.ts';

// Whoever registers an address is shown its ticket, and may not own the address. The renewal token is
// only ever mailed, so only the address's owner can replace the ticket.

const LINK = 'That link to a new ticket';

export const renewingRoutes = new Hono<Scoped>().post(
  '/tickets/:ticket/renew',
  describe('Replace a ticket with a new one, which ends every copy of the old', {
    201: z.object({ ticket: z.string() }),
  }),
  jsonBody(
    z.object({
      token: text(200).describe('From the mail that sent the ticket again'),
      name: blankable(personName).describe('To correct the name that was registered'),
    }),
  ),
  async (c) => {
    const { db } = c.env;
    const { token, name } = c.req.valid('json');
    const [old, ticket] = [c.req.param('ticket'), randomToken()];
    const isOld = eq(registrations.ticket, old);
    const { registration, event } = await loadWithEvent(c.env, null, isOld, LINK);
    const { id, email, standInId } = registration;
    if (!email || !isSameSecret(token, renewalTokenOf(c.env, old, email))) throw notFound(LINK);

    const isIt = eq(registrations.id, id);
    // Unlinks an unconfirmed account, which may be a stranger's and would be shown the new ticket.
    const confirmedAccount = sql`(select ${users.id} from ${users} where ${users.id} = ${registrations.userId} and ${users.emailVerified})`;
    await commit(c.env, [
      guard(
        'same_ticket',
        sql`(select ${registrations.email} from ${registrations} where ${isOld}) = ${email}`,
        () => notFound(LINK),
      ),
      db.update(registrations).set({ ticket, userId: confirmedAccount }).where(isIt),
      ...(name ? renameGuest(db, registration, name) : []),
      db
        .update(profiles)
        .set({ connectCode: freshConnectCode })
        .where(eq(profiles.userId, standInId ?? '')),
      db
        .update(outbox)
        .set({ linkUrl: sql`replace(${outbox.linkUrl}, ${old}, ${ticket})` })
        .where(and(eq(outbox.recipient, email), isNull(outbox.sentAt))),
      ...(event.cancelledAt || event.isHidden ? [] : resendTicket(c.env, event, isIt)),
    ]);
    if (name && standInId) inBackground(c, [redrawScreens(event.key)]);
    return c.json({ ticket }, 201);
  },
);
