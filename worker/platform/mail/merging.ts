import { sql, type SQL } from 'drizzle-orm';
import type { MailCause, Terms } from '../../../drizzle/notification-kinds.ts';

/** In bytes, of the text that one held mail carries for others. It holds an hour's longest messages to guests. */
const MOST_CARRIED = 400_000;

interface Merging extends Terms {
  about: string;
  cause: MailCause;
}

/** For the upsert by which new mail meets held mail: `outbox.merged`, with the text of the one that gives way. */
export function mergedWith({ about, cause, supersedes, joinsHeld }: Merging): SQL {
  const row = sql.raw(joinsHeld ? 'excluded' : 'outbox');
  // Account mail is named by its cause alone, and its latest link is the one that counts.
  const isOutdated =
    supersedes || about === cause ? sql`outbox.cause = excluded.cause` : sql`false`;
  const text = sql`iif(${isOutdated}, ${row}.subject,
    iif(instr(${row}.body, ${row}.subject) = 1, '', ${row}.subject || char(10, 10)) || ${row}.body)`;
  const isRepeat = sql`outbox.subject = excluded.subject and (outbox.body = excluded.body or ${isOutdated})`;
  // A flood of messages is cut to its subjects, which leaves room for the mail that they joined.
  const isFull = joinsHeld
    ? sql`length(cast(outbox.merged as blob)) > ${MOST_CARRIED}`
    : sql`false`;
  return sql`case
    when ${isRepeat} or instr(char(10, 10) || outbox.merged, char(10, 10) || ${text} || char(10, 10)) then outbox.merged
    when length(cast(outbox.merged as blob)) > ${2 * MOST_CARRIED} then outbox.merged
    else iif(${isFull}, ${row}.subject, ${text}) || char(10, 10) || outbox.merged end`;
}
