import { eq, sql } from 'drizzle-orm';
import { questHistory, quests } from '../../../../drizzle/quests.ts';
import { reviewTakes, submissions } from '../../../../drizzle/submissions.ts';
import { askAgainAbout } from '../../../github/app/connections.ts';
import { commit, type Statement } from '../../../platform/database/batch.ts';
import { guardConstraint } from '../../../platform/database/guards.ts';
import { connectionFor } from '../../checks/gate.ts';
import { adviseNewAccess } from '../../conversations/access-notes.ts';
import { askForFunding, isFunded } from '../../funding/pricing.ts';
import { settleQuest } from '../../funding/settling.ts';
import { handOver } from '../../handover/mails.ts';
import { closeInvitations } from '../notifications.ts';
import { announceStatus } from '../outgoing-webhooks.ts';
import { toQuest, type Quest } from '../viewing/quest.ts';
import { followPart } from '../../splits/split-parents.ts';
import { readChangedQuest } from '../viewing/viewed-quest.ts';
import { rolesOf, requireAllowedNow, wrongState } from './permissions.ts';
import { questNotFound, staleQuest, type Situation } from './situation.ts';
import { THE_GUILD } from './the-guild.ts';
import { TRANSITIONS, type Remark, type Step } from './transitions.ts';

export interface Change {
  /** Columns of the quest that change besides its status. */
  set?: Partial<typeof quests.$inferInsert>;
  /** Whatever else must commit with it: XP, notifications, mail. */
  writes?: Statement[];
  notes?: string | null;
  /** Of its price, where this change ends it. */
  partyShare?: number;
  /** The party that the viewer acts for, where this change is what forms it. */
  partyId?: string;
  /** Another quest to answer with, where this change does away with its own. */
  answerWith?: string;
  /** For a change that has preconditions of its own, and that others of its kind need not rule out. */
  atAnyVersion?: boolean;
}

const PARTINGS: (Step | Remark)[] = ['RELEASED', 'RULED_REASSIGN', 'LEFT', 'REMOVED'];

/** Moves a quest along one row of the transition table. Only `takeStepForEach`, for split quests, also changes a status. */
export async function takeStep(
  situation: Situation,
  step: Step,
  change: Change = {},
): Promise<Quest> {
  const { scope, viewer, quest, lastSubmission } = situation;
  const { action, by, from, to } = TRANSITIONS[step];
  if (action) requireAllowedNow(viewer, quest, action);
  if (!from.includes(quest.status) || !rolesOf(viewer, quest).some((part) => by.includes(part)))
    throw wrongState(quest);
  const isMoving = to !== null && to !== quest.status;
  const moved = isMoving ? { status: to, statusSince: scope.now } : {};
  const leavingTheDesk =
    isMoving && quest.status === 'SUBMITTED'
      ? [scope.db.delete(reviewTakes).where(eq(reviewTakes.questId, quest.id))]
      : [];
  const closing =
    to === 'COMPLETED' || to === 'CANCELLED'
      ? closeInvitations(situation, `the quest is ${to.toLowerCase()}`)
      : [];
  const updatingTheComment =
    isMoving && lastSubmission && connectionFor(scope.settings, lastSubmission)
      ? [askAgainAbout(scope, eq(submissions.id, lastSubmission.id))]
      : [];
  return commitChange(situation, step, {
    ...change,
    set: { ...change.set, ...moved },
    writes: [
      ...(to === 'COMPLETED' ? handOver(situation) : []),
      ...(change.writes ?? []),
      ...leavingTheDesk,
      ...closing,
      ...updatingTheComment,
      ...(to === 'COMPLETED' || to === 'CANCELLED'
        ? settleQuest(situation, to === 'COMPLETED', change.partyShare)
        : []),
      // Its last payment has been settled, or taken back.
      ...(to === 'OPEN' &&
      quest.price !== null &&
      (quest.status === 'CANCELLED' || !isFunded(quest))
        ? askForFunding(scope, quest.id)
        : []),
      ...(isMoving ? [...announceStatus(scope, quest, to), ...followPart(situation, to)] : []),
    ],
  });
}

/** One batch, whose history row takes the next version: of changes that race, one commits. */
export async function commitChange(
  situation: Situation,
  step: Step | Remark,
  change: Change,
): Promise<Quest> {
  const { scope, viewer, quest, party } = situation;
  const { db, now } = scope;
  const {
    set,
    writes = [],
    notes,
    partyId = quest.leads === null ? null : party?.id,
    answerWith = quest.id,
  } = change;
  const version = change.atAnyVersion
    ? sql`(select ${quests.version} + 1 from ${quests} where ${quests.id} = ${quest.id})`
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
        toStatus: set?.status ?? quest.status,
        actorId: viewer === THE_GUILD ? null : viewer.id,
        partyId,
        notes,
        createdAt: now,
      }),
      db
        .update(quests)
        .set({ ...set, version })
        .where(eq(quests.id, quest.id)),
      ...writes,
      ...(PARTINGS.includes(step) ? adviseNewAccess(situation) : []),
    ],
    readChangedQuest.inBatch(viewer, { id: answerWith }),
  );
  if (!changed) throw questNotFound();
  return toQuest(viewer, changed);
}
