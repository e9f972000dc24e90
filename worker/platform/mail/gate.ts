import { sql, type SQL } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { outbox, unsubscribes } from '../../../drizzle/platform.ts';
import type { MailTopic } from '../../../drizzle/vocabulary.ts';
import { dueJob } from '../background/jobs.ts';
import { commit, startsErrand, type Statement } from '../database/commit.ts';
import { selectIfAny } from '../database/bulk.ts';
import type { Scope } from '../scope.ts';

/** The most mails that one address is sent in any hour. Further mail is held. */
const MOST = {
  aboutOneThing: 6,
  /** Fewer, so that a run of edits leaves room to say that the event is cancelled. */
  forOneCause: 4,
  unsolicited: 20,
};
const RELEASED_A_RUN = 500;

export const ALL_UNSOLICITED = 'UNSOLICITED';
/** For `countsUntil`: sorts after every time, so a mail counts against the caps until it is sent. */
export const UNTIL_SENT = '~';

/** The mailing lists that a mail is on. Leaving any of them stops the mail. One-click unsubscribe leaves the first. */
export const listsOf = ({
  topic,
  about,
  isUnsolicited,
}: {
  topic?: MailTopic | null;
  about: string;
  isUnsolicited?: boolean;
}): string[] => [...(topic ? [topic] : []), ...(isUnsolicited ? [about, ALL_UNSOLICITED] : [])];

/** Whether an address has left any of these lists, by a mail's link or in its confirmed account's settings. */
export const hasTurnedOff = (address: SQL | string, lists: (SQL | string)[]): SQL => sql`(
  exists (select 1 from ${unsubscribes} where ${unsubscribes.address} = ${address} and ${unsubscribes.list} in ${lists})
  or exists (select 1 from ${users} as owner, json_each(owner.muted_mail) as muted
    where owner.email = ${address} and owner.email_verified and muted.value in ${lists}))`;

/** Releases the mail that this batch has just queued, if it is within the caps. */
export const releaseNewMail = (scope: Scope, about: string): Statement =>
  release(
    scope,
    sql`is_held = 1 and about = ${about} and created_at = ${scope.now} and ${isWithinCaps(scope)}`,
  );

/**
 * Releases one held mail for each address, because two released together would not count against
 * each other.
 */
export const releaseHeldMail = dueJob(
  (scope) => selectIfAny(scope.db, releasable(scope)),
  (scope) =>
    commit(scope, [
      release(
        scope,
        sql`id in (select min(id) from ${releasable(scope)} group by recipient limit ${RELEASED_A_RUN})`,
      ),
    ]),
);

const releasable = (scope: Scope) =>
  sql`${outbox} indexed by outbox_one_held where is_held = 1 and ${isWithinCaps(scope)}`;

const release = ({ db, now }: Scope, which: SQL) =>
  startsErrand(
    'mail',
    db
      .update(outbox)
      .set({ isHeld: false, nextAttemptAt: now, countsUntil: UNTIL_SENT })
      .where(which),
  );

// Mailed links use their cause as their `about`, so only the cap on one thing applies to them.
const isWithinCaps = ({ now }: Scope) => sql`(
  select total(lately.about = outbox.about) < ${MOST.aboutOneThing}
    and (outbox.about = outbox.cause or total(lately.about = outbox.about and lately.cause = outbox.cause) < ${MOST.forOneCause})
    and (not outbox.is_unsolicited or total(lately.is_unsolicited) < ${MOST.unsolicited})
  from ${outbox} as lately where lately.recipient = outbox.recipient and lately.counts_until > ${now})`;
