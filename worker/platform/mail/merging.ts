import { sql, type SQL } from 'drizzle-orm';
import type { MailCause, Terms } from '../../../drizzle/notification-kinds.ts';

/** The most bytes of merged text in one held mail: enough for an hour of the longest messages to guests. */
const MOST_CARRIED = 400_000;

interface Merging extends Terms {
  about: string;
  cause: MailCause;
}

/**
 * An address has at most one held mail about a thing. When another arrives, the new mail replaces
 * the held one, whose text is added to the `merged` column and printed below. With `joinsHeld` the
 * held mail stays, and the new text is added. This returns the new value of `merged`, for the
 * upsert.
 */
export function mergedWith({ about, cause, supersedes, joinsHeld }: Merging): SQL {
  const row = sql.raw(joinsHeld ? 'excluded' : 'outbox');
  // Only the subject of an outdated mail is kept. A mailed link (`about === cause`) outdates earlier
  // links.
  const isOutdated =
    supersedes || about === cause ? sql`outbox.cause = excluded.cause` : sql`false`;
  const text = sql`iif(${isOutdated}, ${row}.subject,
    iif(instr(${row}.body, ${row}.subject) = 1, '', ${row}.subject || char(10, 10)) || ${row}.body)`;
  const isRepeat = sql`outbox.subject = excluded.subject and (outbox.body = excluded.body or ${isOutdated})`;
  // Past the limit only the subjects of messages are added, which leaves room for the held mail's own
  // text.
  const isFull = joinsHeld
    ? sql`length(cast(outbox.merged as blob)) > ${MOST_CARRIED}`
    : sql`false`;
  return sql`case
    when ${isRepeat} or instr(char(10, 10) || outbox.merged, char(10, 10) || ${text} || char(10, 10)) then outbox.merged
    when length(cast(outbox.merged as blob)) > ${2 * MOST_CARRIED} then outbox.merged
    else iif(${isFull}, ${row}.subject, ${text}) || char(10, 10) || outbox.merged end`;
}
