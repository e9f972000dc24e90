import { and, eq, not, type SQL } from 'drizzle-orm';
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import { registrations } from '../../../drizzle/registrations.ts';
import { anyone, signedIn } from '../../accounts/viewer.ts';
import { sendDueMail } from '../../notifications/mail/outbox.ts';
import { inBackground } from '../../platform/background/jobs.ts';
import { commit, onlyRow, type Statement } from '../../platform/database/commit.ts';
import { conflict } from '../../platform/errors.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { email } from '../../platform/input/email-address.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import { countHeldMail } from '../../platform/mail/delivery.ts';
import { publicUrl } from '../../platform/mail/queue.ts';
import { spendOnPublicForm } from '../../platform/rate-limits/rate-limit.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { sealOf } from '../../platform/secrets.ts';
import type { EventDetails } from '../calendar.ts';
import { pageOf } from '../event.ts';
import { notifyGuests } from '../messages/notifications.ts';
import { EVENT } from '../organising.ts';
import { readEvent } from '../viewed-event.ts';
import { isConfirmed, isLive, LIVE_STATUSES } from './holders.ts';
import { STATUS_WORDS } from './registration.ts';
import { loadForOrganiser } from './tickets.ts';

export const resendingRoutes = new Hono<Scoped>()
  .post(
    `${EVENT}/lost-ticket`,
    describe('Mail a ticket to its address again. The answer is the same if there is none', {
      202: messageAnswer,
    }),
    anyone,
    jsonBody(z.object({ email })),
    async (c) => {
      const [event] = await readEvent(c, c.req.param());
      await spendOnPublicForm(c, c.env, 'registrations');
      resendAfterwards(c, event, c.req.valid('json').email);
      return c.json(
        { message: 'If that address has a ticket, it is on its way there again.' },
        202,
      );
    },
  )
  .post(
    '/registrations/:id/resend',
    describe('Mail a guest their ticket again', { 202: messageAnswer }),
    signedIn,
    async (c) => {
      const isIt = eq(registrations.id, c.req.param('id'));
      const { registration, event } = await loadForOrganiser(c.env, c.var.viewer, isIt);
      const { name, email, status } = registration;
      if (!email) throw conflict('NO_ADDRESS', `${name} has no address. Add one first.`);
      if (!LIVE_STATUSES.includes(status))
        throw conflict('WRONG_STATUS', `This registration is ${STATUS_WORDS[status]}.`);
      const { db, now } = c.env;
      const waiting = countHeldMail(db, pageOf(event), now, email);
      const held = onlyRow(await commit(c.env, resendTicket(c.env, event, isIt), waiting));
      const message =
        held.count > 0
          ? `${email} has had several mails this hour, so the ticket waits for up to an hour.`
          : `The ticket is on its way to ${email}, unless they have unsubscribed.`;
      return c.json({ message }, 202);
    },
  );

export function resendTicket(
  scope: Scope,
  event: EventDetails,
  which: SQL,
  detail?: string,
): Statement[] {
  const news = { kind: 'TICKET_RESENT', detail } as const;
  return [
    ...notifyGuests(scope, event, and(which, isConfirmed), {
      ...news,
      text: `Here is your ticket for ${event.name}.`,
      withTicket: true,
      linkLabel: 'Show your ticket',
    }),
    ...notifyGuests(scope, event, and(which, isLive, not(isConfirmed)), {
      ...news,
      text: `Here is your registration for ${event.name}.`,
    }),
  ];
}

/**
 * Resends in the background, so that neither the answer nor its timing reveals whether the address
 * has a ticket.
 */
export function resendAfterwards(
  c: Pick<Context, 'executionCtx'> & { env: Scope },
  event: EventDetails,
  address: string,
): void {
  if (event.cancelledAt || event.isHidden) return;
  inBackground(c, [(scope) => resendWithRenewal(scope, event, address), sendDueMail]);
}

async function resendWithRenewal(
  scope: Scope,
  event: EventDetails,
  address: string,
): Promise<void> {
  const isTheirs = eq(registrations.email, address);
  const [found] = await scope.db
    .select({ ticket: registrations.ticket })
    .from(registrations)
    .where(and(eq(registrations.eventKey, event.key), isTheirs, isLive));
  if (!found) return;
  const token = renewalTokenOf(scope, found.ticket, address);
  const offer = [
    'If someone else registered your address first, they have a copy of this ticket. Take a new ticket, and every earlier copy stops working:',
    publicUrl(scope, `/ticket/${found.ticket}/renew?token=${token}`),
  ].join('\n\n');
  await commit(scope, resendTicket(scope, event, isTheirs, offer));
}

/** The token stops working when the ticket is replaced, or moves to another address. */
export const renewalTokenOf = ({ settings }: Scope, ticket: string, address: string): string =>
  sealOf(settings.JWT_SECRET, 'ticket renewal', `${ticket} ${address}`);
