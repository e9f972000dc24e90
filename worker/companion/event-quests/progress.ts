import { and, eq, isNull, sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { countedProfiles, questProgress } from '../../../drizzle/companion.ts';
import type { EventQuest } from '../../../drizzle/documents.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { entriesOf, entry, insertFrom, isAmong } from '../../platform/database/bulk.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import type { Scope } from '../../platform/scope.ts';

export const progressShape = z
  .record(
    z.string(),
    z.object({
      progress: z.int(),
      target: z.int(),
      startedAt: z.int(),
      completedAt: z.int().nullable(),
      description: z.string(),
      items: z.array(z.string()).optional(),
    }),
  )
  .meta({ id: 'Progress', description: 'By quest id. Times are epoch milliseconds' });
export type Progress = z.infer<typeof progressShape>;

export interface Encounter {
  connection?: { recommended?: boolean | null; profileId?: string };
  company?: string | null;
}

interface Player {
  eventKey: string;
  userId: string;
  quests: EventQuest[];
}

const isOf = (eventKey: string | SQL, userId: string) =>
  and(eq(questProgress.eventKey, eventKey), eq(questProgress.userId, userId));

/**
 * Advances a player's event quests. Each UPDATE adds to the stored count, so simultaneous steps are
 * all counted.
 */
export function advance(
  { db, now }: Scope,
  { eventKey, userId, quests }: Player,
  { connection, company }: Encounter,
  onlyIf?: SQL,
): Statement[] {
  const step = (isAdvanced: (quest: EventQuest) => boolean, where?: SQL, items?: SQL) =>
    db
      .update(questProgress)
      .set({
        items,
        progress: sql`${questProgress.progress} + 1`,
        completedAt: sql`iif(${questProgress.progress} + 1 = ${questProgress.target}, ${now}, null)`,
      })
      .where(
        and(
          isOf(eventKey, userId),
          isAmong(
            questProgress.questId,
            quests.filter(isAdvanced).map(({ id }) => id),
          ),
          isNull(questProgress.completedAt),
          onlyIf,
          where,
        ),
      );

  const writes: Statement[] = [
    insertFrom(
      db,
      questProgress,
      { eventKey, userId, questId: entry('id'), target: entry('target'), startedAt: now },
      sql`${entriesOf(quests)} where not exists (select 1 from ${questProgress} where ${isOf(eventKey, userId)})`,
    ),
  ];
  if (connection) {
    const { recommended, profileId } = connection;
    const isUncounted = sql`not exists (select 1 from ${countedProfiles}
      where ${countedProfiles.userId} = ${userId} and ${countedProfiles.eventKey} = ${eventKey} and ${countedProfiles.profileId} = ${profileId ?? null})`;
    writes.push(
      step(
        ({ advancedBy }) =>
          advancedBy === 'NEW_CONNECTION' ||
          (advancedBy === 'RECOMMENDED_CONNECTION' && recommended === true),
        isUncounted,
      ),
    );
    if (profileId)
      writes.push(
        db.insert(countedProfiles).values({ eventKey, userId, profileId }).onConflictDoNothing(),
      );
  }
  if (company) {
    // Converted through upper case, so that ß matches SS.
    const key = company.normalize().toUpperCase().toLowerCase();
    writes.push(
      step(({ type, advancedBy }) => type === 'COUNTER' && advancedBy === 'COMPANY_TALK'),
      step(
        ({ type }) => type === 'UNIQUE_SET',
        sql`${key} not in (select value ->> 'key' from json_each(${questProgress.items}))`,
        sql`json_insert(${questProgress.items}, '$[#]', json(${JSON.stringify({ key, spelling: company })}))`,
      ),
    );
  }
  return writes;
}

export const selectProgress = (db: Database, eventKey: string | SQL, userId: string) =>
  db.select().from(questProgress).where(isOf(eventKey, userId));

export function toProgress(
  quests: EventQuest[],
  rows: (typeof questProgress.$inferSelect)[],
): Progress {
  const all: Progress = {};
  for (const { id, type, description } of quests) {
    const row = rows.find(({ questId }) => questId === id);
    if (!row) continue;
    const { progress, target, startedAt, completedAt, items } = row;
    all[id] = {
      progress,
      target,
      startedAt: Date.parse(startedAt),
      completedAt: completedAt === null ? null : Date.parse(completedAt),
      description,
      ...(type === 'UNIQUE_SET' && { items: items.map(({ spelling }) => spelling) }),
    };
  }
  return all;
}
