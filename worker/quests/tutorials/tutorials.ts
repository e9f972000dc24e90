import { eq, sql, type SQL } from 'drizzle-orm';
import { files } from '../../../drizzle/files.ts';
import { questHistory, quests } from '../../../drizzle/quests.ts';
import { discardFiles } from '../../files/attaching.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import { guardConstraint, writeNothing } from '../../platform/database/guards.ts';
import { newId } from '../../platform/ids.ts';
import { requireAllowedNow } from '../core/lifecycle/permissions.ts';
import { staleQuest, type Situation } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { TRANSITIONS } from '../core/lifecycle/transitions.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { searchTextOf } from '../core/search-text.ts';
import { toQuest, type Quest } from '../core/viewing/quest.ts';
import { selectQuests } from '../core/viewing/viewed-quest.ts';
import { formParty } from '../parties/parties.ts';

/** The two originals, which a migration puts in every installation. */
export const TUTORIAL_IDS = {
  1: '00000000-0002-7000-8000-000000000000',
  2: '00000000-0001-7000-8000-000000000000',
} as const;

type Tutorial = keyof typeof TUTORIAL_IDS;

const isCopy = (learnerId: string | SQL, tutorial: Tutorial) =>
  sql`${quests.learnerId} = ${learnerId} and ${quests.tutorial} = ${tutorial}`;

export const hasCompletedTutorial = (userId: SQL, tutorial: Tutorial): SQL =>
  sql`exists (select 1 from ${quests} where ${isCopy(userId, tutorial)} and ${quests.status} = 'COMPLETED')`;

/** A tutorial leaves the board of whoever has completed it. */
export const isNotDoneBy = (userId: string): SQL =>
  sql`(${quests.tutorial} is null or ${quests.learnerId} is not null or not exists (select 1 from ${quests} as done where done.learner_id = ${userId} and done.tutorial = ${quests.tutorial} and done.status = 'COMPLETED'))`;

/** Gives the claimer their own copy and leaves the original open. Claiming again returns the same copy. */
export async function claimTutorial(situation: Situation, tutorial: Tutorial): Promise<Quest> {
  const { scope, viewer, quest } = situation;
  requireAllowedNow(viewer, quest, 'claim');
  const readCopy = selectQuests(scope.db, viewer, isCopy(viewer.id, tutorial));
  const writes = quest.ownCopy
    ? []
    : [...copyOf(situation), guardConstraint('quests.learner_id', writeNothing)];
  const [copy] = await commit(scope, writes, readCopy);
  if (!copy) throw staleQuest();
  return toQuest(viewer, copy);
}

function copyOf({ scope, viewer, quest }: Situation): Statement[] {
  const { db, now } = scope;
  const id = newId(now);
  const status = TRANSITIONS.CLAIMED.to ?? quest.status;
  const party = formParty(scope, id, viewer.id);
  return [
    db.insert(quests).values({
      ...quest,

      searchText: searchTextOf(quest),
      id,
      version: 1,
      status,
      statusSince: now,
      learnerId: viewer.id,
      createdAt: now,
    }),
    db.insert(questHistory).values({
      questId: id,
      version: 1,
      step: 'CLAIMED',
      fromStatus: 'OPEN',
      toStatus: status,
      actorId: viewer.id,
      partyId: party.id,
      createdAt: now,
    }),
    ...party.writes,
  ];
}

/** Releasing a copy discards it, and answers with the original. */
export function discardCopy(
  situation: Situation,
  tutorial: Tutorial,
  reason: string | null,
  writes: Statement[],
): Promise<Quest> {
  const original = TUTORIAL_IDS[tutorial];
  return takeStep(situation, 'RELEASED', {
    answerWith: original,
    writes: [
      discardFiles(situation.scope, eq(files.questId, situation.quest.id)),
      situation.scope.db.delete(quests).where(eq(quests.id, situation.quest.id)),
      ...notifyOfQuest(situation, ['party'], {
        kind: 'QUEST_RELEASED',
        text: `Your copy of “${situation.quest.title}” was released. You can start it again.`,
        questId: original,
        url: `/quests/${original}`,
        reason,
      }),
      ...writes,
    ],
  });
}
