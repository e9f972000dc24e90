import type { QuestStatus } from '../../../../drizzle/vocabulary.ts';

export const ACTIONS = [
  'claim',
  'release',
  'submit',
  'review',
  'accept',
  'revision',
  'revision/start',
  'escalation',
  'cancel',
] as const;
export type Action = (typeof ACTIONS)[number];

/** What staff do to a quest outside its usual course. A quest's `actions` never lists these. */
export const CORRECTIONS = [
  'triage',
  'retriage',
  'rerank',
  'take-back',
  'reopen',
  'readmit',
] as const;
export type Correction = (typeof CORRECTIONS)[number];

/** What someone is to one quest. A person can have several. Impartial means that they were never in its party. */
export type QuestRole =
  | 'ADVENTURER'
  | 'PARTY'
  | 'LEADER'
  | 'CLIENT'
  | 'IMPARTIAL_CLIENT'
  | 'STAFF'
  | 'IMPARTIAL_STAFF'
  | 'GUILD';

interface Transition {
  /** Null for what the guild does by itself. */
  action: Action | Correction | null;
  by: readonly QuestRole[];
  from: readonly QuestStatus[];
  /** Null where the quest stays as it is. */
  to: QuestStatus | null;
}

export const UNDER_WAY = [
  'IN_PROGRESS',
  'SUBMITTED',
  'DELIVERED',
  'REVISION_REQUESTED',
  'ESCALATED',
] as const;

export const UNFINISHED = ['OPEN', ...UNDER_WAY] as const;

/** The states in which the next move is the party's. */
export const WITH_THE_PARTY = ['IN_PROGRESS', 'REVISION_REQUESTED'] as const;

export const isEnd = (status: QuestStatus | null): status is 'COMPLETED' | 'CANCELLED' =>
  status === 'COMPLETED' || status === 'CANCELLED';

export const isIn = (
  statuses: readonly QuestStatus[],
  { status }: { status: QuestStatus },
): boolean => statuses.includes(status);

/** The whole lifecycle. A step is one outcome of an action, and is what the history records. */
// prettier-ignore
const TABLE = {
  CLAIMED:            { action: 'claim',          by: ['ADVENTURER'],      from: ['OPEN'],               to: 'IN_PROGRESS' },
  RELEASED:           { action: 'release',        by: ['LEADER', 'STAFF'], from: WITH_THE_PARTY,         to: 'OPEN' },
  SUBMITTED:          { action: 'submit',         by: ['PARTY'],           from: WITH_THE_PARTY,         to: 'SUBMITTED' },
  RESUBMITTED:        { action: 'submit',         by: ['PARTY'],           from: ['REVISION_REQUESTED'], to: 'DELIVERED' },
  PASSED:             { action: 'review',         by: ['IMPARTIAL_STAFF'],           from: ['SUBMITTED'],          to: 'DELIVERED' },
  SIGNED_OFF:         { action: 'review',         by: ['IMPARTIAL_STAFF'],           from: ['SUBMITTED'],          to: 'COMPLETED' },
  RETURNED:           { action: 'review',         by: ['IMPARTIAL_STAFF'],           from: ['SUBMITTED'],          to: 'IN_PROGRESS' },
  CHECKS_PASSED:      { action: null,             by: ['GUILD'],           from: ['SUBMITTED'],          to: 'DELIVERED' },
  AUTO_ACCEPTED:      { action: null,             by: ['GUILD'],           from: ['DELIVERED'],          to: 'COMPLETED' },
  ACCEPTED:           { action: 'accept',         by: ['IMPARTIAL_CLIENT'],        from: ['DELIVERED'],          to: 'COMPLETED' },
  REVISION_REQUESTED: { action: 'revision',       by: ['IMPARTIAL_CLIENT'],        from: ['DELIVERED'],          to: 'REVISION_REQUESTED' },
  ESCALATED:          { action: 'revision',       by: ['IMPARTIAL_CLIENT'],        from: ['DELIVERED'],          to: 'ESCALATED' },
  REVISION_STARTED:   { action: 'revision/start', by: ['PARTY'],           from: ['REVISION_REQUESTED'], to: 'REVISION_REQUESTED' },
  RULED_REVISE:       { action: 'escalation',     by: ['IMPARTIAL_STAFF'],           from: ['ESCALATED'],          to: 'REVISION_REQUESTED' },
  RULED_COMPLETE:     { action: 'escalation',     by: ['IMPARTIAL_STAFF'],           from: ['ESCALATED'],          to: 'COMPLETED' },
  RULED_NEW_SCOPE:    { action: 'escalation',     by: ['IMPARTIAL_STAFF'],           from: ['ESCALATED'],          to: 'COMPLETED' },
  RULED_REASSIGN:     { action: 'escalation',     by: ['IMPARTIAL_STAFF'],           from: ['ESCALATED'],          to: 'OPEN' },
  RULED_CANCEL:       { action: 'escalation',     by: ['IMPARTIAL_STAFF'],           from: ['ESCALATED'],          to: 'CANCELLED' },
  WITHDRAWN:          { action: 'cancel',         by: ['CLIENT'],          from: ['OPEN'],               to: 'CANCELLED' },
  CANCELLED:          { action: 'cancel',         by: ['STAFF'],           from: UNFINISHED,             to: 'CANCELLED' },
  TRIAGED:            { action: 'triage',         by: ['STAFF'],           from: ['OPEN'],               to: null },
  RESIZED:            { action: 'triage',         by: ['STAFF'],           from: ['OPEN'],               to: null },
  RETRIAGED:          { action: 'retriage',       by: ['STAFF'],           from: ['OPEN'],               to: null },
  READMITTED:         { action: 'readmit',        by: ['IMPARTIAL_STAFF'],           from: UNFINISHED,             to: null },
  RERANKED:           { action: 'rerank',         by: ['IMPARTIAL_STAFF'],           from: UNDER_WAY,              to: null },
  PASS_TAKEN_BACK:    { action: 'take-back',      by: ['IMPARTIAL_STAFF'],           from: ['DELIVERED'],          to: 'SUBMITTED' },
  SIGN_OFF_UNDONE:    { action: 'take-back',      by: ['IMPARTIAL_STAFF'],           from: ['COMPLETED'],          to: 'SUBMITTED' },
  REOPENED:           { action: 'reopen',         by: ['STAFF'],           from: ['CANCELLED'],          to: 'OPEN' },
  PARTS_COMPLETED:    { action: null,             by: ['GUILD'],           from: ['OPEN'],               to: 'COMPLETED' },
  PARTS_CANCELLED:    { action: null,             by: ['GUILD'],           from: ['OPEN'],               to: null },
  PART_RESUMED:       { action: null,             by: ['GUILD'],           from: ['COMPLETED'],          to: 'OPEN' },
  PARENT_CANCELLED:   { action: null,             by: ['GUILD'],           from: ['OPEN'],               to: 'CANCELLED' },
} as const satisfies Record<string, Transition>;

export type Step = keyof typeof TABLE;

export const TRANSITIONS: Record<Step, Transition> = TABLE;

/** Changes that go into the history without moving the quest. */
export const REMARKS = [
  'POSTED',
  'EDITED',
  'JOINED',
  'LEFT',
  'REMOVED',
  'LEAD_PASSED',
  'DEADLINE_EXTENDED',
  'SUBMISSION_CORRECTED',
  'EXTENSION_ASKED',
  'CANCELLATION_ASKED',
  'REQUEST_DECLINED',
  'REQUEST_WITHDRAWN',
] as const;
export type Remark = (typeof REMARKS)[number];

export const isStep = (step: Step | Remark): step is Step => step in TABLE;

/** The rows that these roles may take for an action, from one status or from any. */
export const transitionsFor = (
  action: Action | Correction,
  roles: readonly QuestRole[],
  status?: QuestStatus,
): Transition[] =>
  Object.values(TRANSITIONS).filter(
    (row) =>
      row.action === action &&
      row.by.some((role) => roles.includes(role)) &&
      (status === undefined || row.from.includes(status)),
  );
