import { like, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { questRequests } from '../../drizzle/conversations.ts';
import { drafts } from '../../drizzle/drafts.ts';
import { clockFirings, quests } from '../../drizzle/quests.ts';
import { revisions } from '../../drizzle/submissions.ts';
import type { Statement } from '../platform/database/commit.ts';
import type { Scope } from '../platform/scope.ts';
import { dateIn, endOfDayIn, endsDayIn } from '../platform/time-zones.ts';

const TABLES = [quests, revisions, questRequests];
const draftDeadline = sql`(${drafts.brief} ->> 'deadline')`;
const INSTANT_LENGTH = '2031-01-07T23:59:59.000Z'.length;

/**
 * For the batch that changes the guild's zone. A deadline given as a date is stored as the end of
 * that day, so it moves to the end of the same day in the new zone. One with a time stays.
 */
export async function moveDeadlines({ db }: Scope, from: string, to = from): Promise<Statement[]> {
  if (to === from) return [];
  const stored = await Promise.all(
    [
      ...TABLES.map((table) => ({ table, at: table.deadline })),
      { table: drafts, at: draftDeadline },
    ].map(({ table, at }) =>
      db
        .selectDistinct({ at: sql<string>`${at}` })
        .from(table)
        .where(like(sql`${at}`, '%:59.000Z')),
    ),
  );
  const moves = JSON.stringify(
    Object.fromEntries(
      stored
        .flat()
        .filter(({ at }) => endsDayIn(from, at))
        .map(({ at }) => [at, endOfDayIn(to, dateIn(from, at))]),
    ),
  );
  const isMoved = (at: SQLWrapper): SQL => sql`${at} in (select key from json_each(${moves}))`;
  const moved = (at: SQLWrapper): SQL => sql`(${moves} ->> ('$."' || ${at} || '"'))`;
  const firedFor = sql`substr(${clockFirings.occasion}, 1, ${INSTANT_LENGTH})`;
  return [
    ...TABLES.map((table) =>
      db
        .update(table)
        .set({ deadline: moved(table.deadline) })
        .where(isMoved(table.deadline)),
    ),
    db
      .update(drafts)
      .set({ brief: sql`json_set(${drafts.brief}, '$.deadline', ${moved(draftDeadline)})` })
      .where(isMoved(draftDeadline)),
    // A reminder that was sent for a deadline is not sent again for the moved one.
    db
      .insert(clockFirings)
      .select(
        sql`select ${clockFirings.questId}, ${clockFirings.clock}, ${moved(firedFor)} || substr(${clockFirings.occasion}, ${INSTANT_LENGTH + 1}), ${clockFirings.firedAt}
          from ${clockFirings} where ${isMoved(firedFor)}`,
      )
      .onConflictDoNothing(),
  ];
}
