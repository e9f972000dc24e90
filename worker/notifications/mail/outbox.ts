import { eq, inArray, lt, sql } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { outbox } from '../../../drizzle/platform.ts';
import { prolongLink } from '../../accounts/sign-in/mailed-links.ts';
import { readBranding, type Branding } from '../../platform/guild-settings/branding.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { sweep, sweepDaily } from '../../platform/database/sweep.ts';
import { UNTIL_SENT } from '../../platform/mail/gate.ts';
import { PRIORITIES } from '../../platform/mail/queue.ts';
import { senderFor, type Outcome } from '../../platform/background/outbox.ts';
import type { Scope } from '../../platform/scope.ts';
import { after, DAY, HOUR, MINUTE } from '../../platform/time.ts';
import { notify } from '../notify.ts';
import { describeFailure, nextAttemptAfter } from './failures.ts';
import { messageOf } from './rendering.ts';
import type { Transport } from './message.ts';
import { openTransport, sendInTime } from './transport.ts';

type Queued = typeof outbox.$inferSelect;

const KEPT_FOR = 30 * DAY;
const HELD_FOR = 7 * DAY;

export const sendDueMail = senderFor({
  table: outbox,
  aRound: 25,
  mostRounds: 4,
  hiddenFor: 5 * MINUTE,
  // Naming each priority lets the index skip to what is due.
  where: inArray(outbox.priority, Object.values(PRIORITIES)),
  first: [outbox.priority],
  async send(scope, due, lastStart) {
    const [branding, transport] = await Promise.all([readBranding(scope), openTransport(scope)]);
    const waiting = due.toSorted((one, other) => one.priority - other.priority);
    const outcomes: Outcome<Queued>[] = [];
    // A mail's deadline starts when a lane takes it, so a stalled server costs the waiting mails no
    // attempt.
    const takeTurns = async () => {
      for (let mail; Date.now() <= lastStart && (mail = waiting.shift());)
        outcomes.push(await send(scope, transport, branding, mail));
    };
    await Promise.all(Array.from({ length: Math.min(transport.lanes, due.length) }, takeTurns));
    transport.close?.();
    return outcomes;
  },
});

export const sweepMail = (scope: Scope): Statement[] => [
  sweep(scope.db, outbox, lt(outbox.sentAt, after(scope.now, -KEPT_FOR))),
  ...sweepDaily(
    scope,
    outbox,
    sql`${outbox.sentAt} is null and ${outbox.nextAttemptAt} is null
      and ${outbox.createdAt} < iif(${outbox.isHeld}, ${after(scope.now, -HELD_FOR)}, ${after(scope.now, -KEPT_FOR)})`,
  ),
];

async function send(
  scope: Scope,
  transport: Transport,
  branding: Branding,
  mail: Queued,
): Promise<Outcome<Queued>> {
  const { settings, now } = scope;
  const { id } = mail;
  try {
    await sendInTime(transport, await messageOf(scope, branding, mail));
  } catch (error) {
    const cause = describeFailure(error);
    const retryAt = nextAttemptAfter(cause, mail, now);
    return {
      id,
      failure: { cause, retryAt },
      set: { countsUntil: retryAt && UNTIL_SENT },
      writes: retryAt ? [] : notifySender(scope, mail),
    };
  }
  return {
    id,
    set: {
      countsUntil: after(now, HOUR),
      ...(!settings.DEMO_MODE && { linkUrl: null, attachment: null }),
    },
    writes: prolongLink(scope, mail.linkUrl, mail.createdAt),
  };
}

/** Tells whoever sent an invitation that its mail has been given up. */
const notifySender = (scope: Scope, { senderId, failurePath, recipient }: Queued): Statement[] =>
  senderId && failurePath
    ? notify(scope, eq(users.id, senderId), {
        kind: 'INVITATION_UNDELIVERED',
        text: `Your invitation to ${recipient} could not be delivered. Check the address.`,
        url: failurePath,
      })
    : [];
