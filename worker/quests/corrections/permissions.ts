import type { User } from '../../accounts/user.ts';
import { conflict, type Refusal } from '../../platform/errors.ts';
import {
  isResizable,
  requireAllowedNow,
  rolesOf,
  takesSubQuests,
} from '../core/lifecycle/permissions.ts';
import { CORRECTIONS, transitionsFor, type Correction } from '../core/lifecycle/transitions.ts';
import type { SubmissionRow } from '../core/submissions.ts';
import type { ViewedQuest } from '../core/viewing/viewed-quest.ts';

interface Facts {
  viewer: User;
  quest: ViewedQuest;
  lastSubmission: SubmissionRow | undefined;
  /** If this is left out, a guard in the batch that reopens the quest checks the parent. */
  parent?: Pick<ViewedQuest, 'status'>;
}

export function correctionsOf(facts: Facts): Correction[] {
  const { viewer, quest } = facts;
  const roles = rolesOf(viewer, quest);
  return CORRECTIONS.filter(
    (correction) =>
      transitionsFor(correction, roles, quest.status).length > 0 && !obstacleTo(correction, facts),
  );
}

export function requireCorrection(facts: Facts, correction: Correction): void {
  requireAllowedNow(facts.viewer, facts.quest, correction);
  const obstacle = obstacleTo(correction, facts);
  if (obstacle) throw obstacle();
}

export const parentCancelled = () =>
  conflict('PARENT_CANCELLED', 'This is part of a cancelled quest. Reopen that one first.');

/** Nobody works on a split quest itself, so its price would never reach those who do its sub-quests. */
export const cannotSplitPriced = () =>
  conflict(
    'PRICED',
    'A quest with a price cannot be split. Size it as it is, or ask its client to take the price off, so that each part can have its own.',
  );

function obstacleTo(
  correction: Correction,
  { quest, lastSubmission, parent }: Facts,
): (() => Refusal) | undefined {
  if (correction === 'triage' && !quest.holds.includes('TRIAGE'))
    return () => conflict('WRONG_STATE', 'This quest is not waiting for triage.');
  if (correction === 'retriage' && !(isResizable(quest) && takesSubQuests(quest)))
    return () =>
      conflict(
        'WRONG_STATE',
        'Only a sized quest that is not a sub-quest or a tutorial can be split.',
      );
  if (correction === 'retriage' && quest.price !== null) return cannotSplitPriced;
  if (correction === 'readmit' && quest.barredIds.length === 0)
    return () => conflict('WRONG_STATE', 'No member is barred from this quest.');
  if (correction === 'rerank' && quest.tutorial)
    return () => conflict('TUTORIAL', 'A tutorial cannot be re-ranked.');
  if (correction === 'take-back' && quest.status === 'COMPLETED' && quest.companyId)
    return () =>
      conflict('WRONG_STATE', 'The client has answered, so the pass can no longer be taken back.');
  if (correction === 'take-back' && quest.status === 'COMPLETED' && quest.payment)
    return () =>
      conflict(
        'WRONG_STATE',
        'Its money has been released, so the pass can no longer be taken back.',
      );
  if (correction === 'take-back' && lastSubmission?.reviewDecision !== 'PASS')
    return () =>
      conflict(
        'NO_PASS',
        'This revision went straight to the client, so it has no pass to take back.',
      );
  if (correction === 'reopen' && parent?.status === 'CANCELLED') return parentCancelled;
  return undefined;
}
