import { and, eq, inArray, sql, type SQL } from 'drizzle-orm';
import { auditEntries } from '../../drizzle/guild.ts';
import { questHistory } from '../../drizzle/quests.ts';
import type { User } from '../accounts/user.ts';
import type { Statement } from '../platform/database/commit.ts';
import type { Scope } from '../platform/scope.ts';
import { addressSwaps, mentionsAny, swapped, type Aliases, type Swap } from './aliases.ts';

/** The fields of a change whose values say who someone is. */
const PERSONAL = ['name', 'email', 'bootcampStudentId'];

const ERASED = JSON.stringify({ from: null, to: null });

/** Removes a person's details from the audit log. The log still says what was done and when. */
export function eraseFromAuditLog(
  { db, now }: Scope,
  person: User,
  aliases: Aliases,
  newName: string,
): Statement[] {
  const { id } = person;
  const erasures = PERSONAL.map((field) => sql`${`$.${field}`}, json(${ERASED})`);
  const eraseFromReasons = (swaps: Swap[], where?: SQL) =>
    db
      .update(auditEntries)
      .set({ reason: swapped(auditEntries.reason, auditEntries.createdAt, swaps) })
      .where(and(where, mentionsAny(auditEntries.reason, swaps)));
  const theirQuests = db
    .select({ id: questHistory.questId })
    .from(questHistory)
    .where(eq(questHistory.actorId, id));
  return [
    db
      .update(auditEntries)
      .set({
        subjectName: newName,
        changes: sql`json_replace(${auditEntries.changes}, ${sql.join(erasures, sql`, `)})`,
        reason: null,
      })
      .where(eq(auditEntries.subjectId, id)),
    // Only in entries about their own quests, or anyone could erase a word from the whole log
    // by taking it as a name and leaving.
    eraseFromReasons(
      aliases.names.map((name) => [name, newName, now]),
      inArray(auditEntries.subjectId, theirQuests),
    ),
    eraseFromReasons(addressSwaps(person, aliases, newName, now)),
  ];
}
