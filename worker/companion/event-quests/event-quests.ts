import { and, eq, gt, notExists, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { countedProfiles, eventQuests, questProgress } from '../../../drizzle/companion.ts';
import type { EventQuest } from '../../../drizzle/documents.ts';
import { EVENT_QUEST_TYPES, HAPPENINGS } from '../../../drizzle/vocabulary.ts';
import { signedIn, takesTickets } from '../../accounts/viewer.ts';
import { eventShape, toEvent } from '../../events/event.ts';
import { EVENT, organising } from '../../events/organising.ts';
import { keyOf, readEvent } from '../../events/viewed-event.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guard, guardUnchanged } from '../../platform/database/guards.ts';
import { conflict } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { choice, keyField, text, withDistinct } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';

export const MOST_EVENT_QUESTS = 20;

const USUAL_QUESTS: EventQuest[] = [
  ...[5, 10, 20].map((target): EventQuest => ({
    id: `new_connections_${target}`,
    type: 'COUNTER',
    target,
    advancedBy: 'NEW_CONNECTION',
    description: `Make ${target} new connections`,
  })),
  {
    id: 'recommended_connections',
    type: 'COUNTER',
    target: 3,
    advancedBy: 'RECOMMENDED_CONNECTION',
    description: 'Connect with 3 recommended people',
  },
  {
    id: 'unique_companies_talked_to',
    type: 'UNIQUE_SET',
    target: 6,
    advancedBy: 'COMPANY_TALK',
    description: 'Talk to unique companies',
  },
];

export const eventQuestShape = z
  .object({
    id: z.string(),
    type: z.enum(EVENT_QUEST_TYPES),
    target: z.int(),
    advancedBy: z.enum(HAPPENINGS),
    description: z.string(),
  })
  .meta({ id: 'EventQuest' });

const questFields = z
  .object({
    id: keyField,
    type: choice(EVENT_QUEST_TYPES),
    target: z.int().min(1).max(500),
    advancedBy: choice(HAPPENINGS),
    description: text(140),
  })
  .refine(({ type, advancedBy }) => type === 'COUNTER' || advancedBy === 'COMPANY_TALK', {
    path: ['advancedBy'],
    error: 'must be COMPANY_TALK for a UNIQUE_SET: only a talk has an item to collect',
  });

export const selectQuestList = (db: Database, eventKey: SQL) =>
  db
    .select({ quests: eventQuests.quests })
    .from(eventQuests)
    .where(eq(eventQuests.eventKey, eventKey));

export const questsIn = ([stored]: { quests: EventQuest[] }[]): EventQuest[] =>
  stored?.quests ?? USUAL_QUESTS;

/**
 * Goes before any progress is saved. Stores the event's quests, and fails the batch if they were
 * edited since the read.
 */
export const lockQuests = (db: Database, eventKey: string, quests: EventQuest[]): Statement[] => [
  db.insert(eventQuests).values({ eventKey, quests }).onConflictDoNothing(),
  guardUnchanged(
    'same_event_quests',
    sql`(select ${eventQuests.quests} from ${eventQuests} where ${eventQuests.eventKey} = ${eventKey}) = ${JSON.stringify(quests)}`,
  ),
];

const selectAnyProgress = (db: Database, eventKey: string | SQL) =>
  db
    .select({ questId: questProgress.questId })
    .from(questProgress)
    .where(and(eq(questProgress.eventKey, eventKey), gt(questProgress.progress, 0)))
    .limit(1);

export const eventQuestRoutes = new Hono<Scoped>()
  .get(
    `${EVENT}/quests`,
    describe("Read an event's quests, and whether progress has fixed them", {
      200: z.object({ event: eventShape, quests: z.array(eventQuestShape), fixed: z.boolean() }),
    }),
    takesTickets,
    signedIn,
    async (c) => {
      const { db, now } = c.env;
      const name = c.req.param();
      const [event, list, progress] = await readEvent(
        c,
        name,
        selectQuestList(db, keyOf(name)),
        selectAnyProgress(db, keyOf(name)),
      );
      return c.json({
        event: toEvent(event, now),
        quests: questsIn(list),
        fixed: progress.length > 0,
      });
    },
  )
  .put(
    `${EVENT}/quests`,
    describe("Replace an event's quests, until the first progress is made", {
      200: z.object({ quests: z.array(eventQuestShape) }),
    }),
    signedIn,
    organising('edit'),
    jsonBody(z.object({ quests: withDistinct('id', z.array(questFields).max(MOST_EVENT_QUESTS)) })),
    async (c) => {
      const [{ db }, { key: eventKey }] = [c.env, c.var.event];
      const { quests } = c.req.valid('json');
      await commit(c.env, [
        guard('no_progress', notExists(selectAnyProgress(db, eventKey)), () =>
          conflict(
            'QUESTS_FIXED',
            'Someone has made progress, so these quests can no longer be changed.',
          ),
        ),
        // Clears the rows left by reports that advanced no quest.
        ...[questProgress, countedProfiles].map((table) =>
          db.delete(table).where(eq(table.eventKey, eventKey)),
        ),
        db
          .insert(eventQuests)
          .values({ eventKey, quests })
          .onConflictDoUpdate({ target: eventQuests.eventKey, set: { quests } }),
      ]);
      return c.json({ quests });
    },
  );
