import { eq, inArray, lt, lte, sql } from 'drizzle-orm';
import type { MiddlewareHandler } from 'hono';
import { outbox, type Attachment } from '../../drizzle/platform.ts';
import { inBackground } from '../platform/background.ts';
import { commit, type Statement } from '../platform/batch.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { sweep } from '../platform/sweep.ts';
import { after, DAY, MINUTE } from '../platform/time.ts';
import { letterHtml, letterText } from './letter.ts';

type Queued = typeof outbox.$inferSelect;

/** The waits double from a minute, so the last try comes about 17 hours after the first. */
const MOST_ATTEMPTS = 11;
const MAILS_A_ROUND = 25;
const MOST_ROUNDS = 4;
const KEPT_FOR = 30 * DAY;

export const sendMailAfterwards: MiddlewareHandler<Scoped> = async (c, next) => {
  await next();
  if (c.env.hasQueuedMail && c.res.ok) inBackground(c, [sendDueMail]);
  c.env.hasQueuedMail = false;
};

export async function sendDueMail(scope: Scope): Promise<void> {
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const due = await claimDue(scope);
    const outcomes = await Promise.all(due.map((mail) => send(scope, mail)));
    await commit(
      scope.db,
      outcomes.map(({ id, ...outcome }) =>
        scope.db.update(outbox).set(outcome).where(eq(outbox.id, id)),
      ),
    );
    if (due.length < MAILS_A_ROUND) return;
  }
}

export const sweepSentMail = ({ db, now }: Scope): Statement =>
  sweep(db, outbox, lt(outbox.sentAt, after(now, -KEPT_FOR)));

// Pushing the next attempt out hides these from other senders, and brings them back after a crash.
function claimDue({ db, now }: Scope): Promise<Queued[]> {
  const due = db
    .select({ id: outbox.id })
    .from(outbox)
    .where(lte(outbox.nextAttemptAt, now))
    .orderBy(outbox.nextAttemptAt)
    .limit(MAILS_A_ROUND);
  return db
    .update(outbox)
    .set({ attempts: sql`${outbox.attempts} + 1`, nextAttemptAt: after(now, 5 * MINUTE) })
    .where(inArray(outbox.id, due))
    .returning();
}

async function send(
  { bindings, settings, now }: Scope,
  mail: Queued,
): Promise<Partial<Queued> & { id: number }> {
  const { id, attempts, attachment } = mail;
  try {
    await bindings.EMAIL.send({
      from: { name: 'Guildhall', email: settings.MAIL_FROM },
      to: mail.recipient,
      subject: mail.subject,
      text: letterText(mail),
      html: await letterHtml(mail),
      ...(attachment && { attachments: [attached(attachment)] }),
    });
    return {
      id,
      sentAt: now,
      nextAttemptAt: null,
      lastError: null,
      ...(!settings.DEMO_MODE && { linkUrl: null, attachment: null }),
    };
  } catch (error) {
    return {
      id,
      lastError: (error instanceof Error ? error.message : String(error)).slice(0, 300),
      nextAttemptAt: attempts < MOST_ATTEMPTS ? after(now, 2 ** (attempts - 1) * MINUTE) : null,
    };
  }
}

// As bytes, since the binding would read text as base64.
const attached = ({ filename, type, text }: Attachment): EmailAttachment => ({
  disposition: 'attachment',
  filename,
  type,
  content: new TextEncoder().encode(text),
});
