import { and, eq, inArray, sql, type SQL } from 'drizzle-orm';
import type { SQLiteUpdateSetSource } from 'drizzle-orm/sqlite-core';
import { questHistory, quests } from '../../../../drizzle/quests.ts';
import type { QuestStatus } from '../../../../drizzle/vocabulary.ts';
import { commit, type Statement } from '../../../platform/database/commit.ts';
import { insertFrom } from '../../../platform/database/bulk.ts';
import { guardConstraint } from '../../../platform/database/guards.ts';
import type { Scope } from '../../../platform/scope.ts';
import { announceStatus } from '../outgoing-webhooks.ts';
import { installedParts, type Change } from '../part.ts';
import { toQuest, type Quest } from '../viewing/quest.ts';
import { readChangedQuest } from '../viewing/viewed-quest.ts';
import { requireAllowedNow, rolesOf, wrongState } from './permissions.ts';
import { questNotFound, staleQuest, type Situation } from './situation.ts';
import { THE_GUILD } from './the-guild.ts';
import { isEnd, isStep, TRANSITIONS, type Remark, type Step } from './transitions.ts';

export interface StepOptions {
  /** Columns of the quest that change besides its status. */
  set?: Partial<typeof quests.$inferInsert>;
  /** What the route itself commits with the step, such as its notification. */
  writes?: Statement[];
  /** For the history. */
  notes?: string | null;
  /** What the reviewer tells the party, if this step completes the quest. */
  feedback?: string;
  /** How much of the price goes to the party, if this step ends the quest. */
  partyShare?: number;
  /** The party that the viewer acts for, if this step forms or joins it. */
  partyId?: string;
  /** Another quest to answer with, if this step deletes its own. */
  answerWith?: string;
  /** Skips the version guard, for a step whose own guards decide who wins a race. */
  atAnyVersion?: boolean;
}

/**
 * Changes a quest in one batch: the history row, the quest, the route's writes, and then what each
 * part adds. The history row takes the quest's next version, so only one of two racing steps commits.
 */
export async function takeStep(
  situation: Situation,
  step: Step | Remark,
  options: StepOptions = {},
): Promise<Quest> {
  const { scope, viewer, quest, party } = situation;
  const { db, now } = scope;
  const { set, writes = [], notes, feedback, partyShare, answerWith = quest.id } = options;
  const { partyId = quest.leads === null ? null : party?.id } = options;
  const to = isStep(step) ? statusAfter(situation, step) : null;
  const change: Change = { ...situation, step, to, feedback, partyShare };
  const parts = installedParts();
  const isThisQuest = eq(quests.id, quest.id);
  const version = options.atAnyVersion
    ? sql`(select ${quests.version} + 1 from ${quests} where ${isThisQuest})`
    : quest.version + 1;
  const [[changed]] = await commit(
    scope,
    [
      guardConstraint('quest_history', staleQuest),
      db.insert(questHistory).values({
        questId: quest.id,
        version,
        step,
        fromStatus: quest.status,
        toStatus: to ?? quest.status,
        actorId: viewer === THE_GUILD ? null : viewer.id,
        partyId,
        notes,
        createdAt: now,
      }),
      db
        .update(quests)
        .set({ ...set, ...(to && { status: to, statusSince: now }), version })
        .where(isThisQuest),
      ...parts.flatMap(({ onStep, runsFirst }) => (runsFirst && onStep ? onStep(change) : [])),
      ...writes,
      ...parts.flatMap(({ onStep, runsFirst }) => (!runsFirst && onStep ? onStep(change) : [])),
      ...(isEnd(to) ? onEnd(scope, isThisQuest) : []),
      ...(to ? announceStatus(scope, quest, to) : []),
    ],
    readChangedQuest.inBatch(viewer, { id: answerWith }),
  );
  if (!changed) throw questNotFound();
  return toQuest(viewer, changed);
}

/** Refuses a step that the transition table does not allow. Null if the step leaves the status as it is. */
function statusAfter({ viewer, quest }: Situation, step: Step): QuestStatus | null {
  const { action, by, from, to } = TRANSITIONS[step];
  if (action) requireAllowedNow(viewer, quest, action);
  if (!from.includes(quest.status) || !rolesOf(viewer, quest).some((role) => by.includes(role)))
    throw wrongState(quest);
  return to === quest.status ? null : to;
}

/**
 * Takes a step for each quest that `which` finds inside the batch. It is for quests with no party,
 * such as a split quest. Deciding inside the batch means that when its last two sub-quests end at
 * the same moment, the later batch sees both and completes it.
 */
export function takeStepForEach(
  scope: Scope,
  which: SQL | undefined,
  step: Step,
  set: SQLiteUpdateSetSource<typeof quests> = {},
): Statement[] {
  const { db, now } = scope;
  const { from, to } = TRANSITIONS[step];
  const isDue = and(which, inArray(quests.status, from));
  const version = sql`${quests.version} + 1`;
  return [
    ...(isEnd(to) ? onEnd(scope, isDue) : []),
    insertFrom(
      db,
      questHistory,
      {
        questId: quests.id,
        version,
        step,
        fromStatus: quests.status,
        toStatus: to ?? quests.status,
        createdAt: now,
      },
      sql`${quests} where ${isDue}`,
    ),
    db
      .update(quests)
      .set({ ...set, version, status: to ?? undefined, statusSince: now })
      .where(isDue),
  ];
}

const onEnd = (scope: Scope, which: SQL | undefined): Statement[] =>
  installedParts().flatMap((part) => part.onEnd?.(scope, which) ?? []);
