import { deadlineIn, type AuditEntry } from '../../../worker/public.ts';
import { spacedOut } from '../forms/form.ts';
import { figure, ROLE_LABELS, STATUS_LABELS } from '../labels.ts';
import { PAYMENT_MODE_LABELS } from '../money.ts';

type Subject = AuditEntry['subject'];
type Value = AuditEntry['changes'][string]['to'];

export const SUBJECT_LOOKS: Record<
  Subject['type'],
  { plural: string; pageOf?: (id: string) => string }
> = {
  PERSON: { plural: 'People', pageOf: (id) => `/admin/people/${id}` },
  COMPANY: { plural: 'Companies', pageOf: (id) => `/admin/companies/${id}` },
  GUILD: { plural: 'Settings', pageOf: () => '/admin/guild' },
  QUEST: { plural: 'Quests', pageOf: (id) => `/quests/${id}` },
  MESSAGE: { plural: 'Messages' },
  EVENT: { plural: 'Events', pageOf: (id) => `/event/${id}` },
  PROFILE: { plural: 'Profiles', pageOf: (id) => `/admin/people/${id}` },
  ENDPOINT: { plural: 'Webhooks', pageOf: () => '/admin/endpoints' },
  PAYMENT: { plural: 'Money', pageOf: (id) => (id ? `/payments/${id}` : '/admin/money/ledger') },
  REPOSITORY: { plural: 'Repositories', pageOf: () => '/admin/github' },
};

/** Each stands between the actor and the subject. */
const VERBS: Record<string, string> = {
  APPLICATION_APPROVED: 'approved the application of',
  APPLICATION_DECLINED: 'declined the application of',
  COMPANY_CHANGED: 'changed the company',
  ENDPOINT_ADDED: 'added a webhook to',
  ENDPOINT_CHANGED: 'changed the webhook to',
  ENDPOINT_DELETED: 'deleted the webhook to',
  ENDPOINT_ROTATED: 'rotated the secret of the webhook to',
  GITHUB_APP_MADE: 'made the GitHub App',
  GUILD_CHANGED: 'changed the settings of',
  EVENT_HIDDEN: 'hid the event',
  EVENT_UNHIDDEN: 'stopped hiding the event',
  INVITATION_RESENT: 'sent a new invitation to',
  MESSAGE_HIDDEN: 'hid',
  MESSAGE_UNHIDDEN: 'stopped hiding',
  MOVEMENT_REVERSED: 'reversed an entry for',
  PASS_TAKEN_BACK: 'took back the pass of',
  PAYMENT_RECORDED: 'recorded the payment of',
  PAYOUT_RECORDED: 'recorded a payout to',
  PERSON_CHANGED: 'changed the account of',
  PERSON_DELETED: 'deleted the account of',
  PERSON_INVITED: 'invited',
  PROFILE_HIDDEN: 'hid the event profile of',
  PROFILE_UNHIDDEN: 'stopped hiding the event profile of',
  QUEST_CANCELLED: 'cancelled the quest',
  QUEST_HIDDEN: 'hid the quest',
  QUEST_READMITTED: 'let an earlier party return to',
  QUEST_RELEASED: 'released the quest',
  QUEST_REOPENED: 'reopened the quest',
  QUEST_RERANKED: 'changed the rank of',
  QUEST_RESIZED: 'resized the quest',
  QUEST_RETRIAGED: 'sent back to be sized',
  QUEST_UNHIDDEN: 'stopped hiding the quest',
  REFUND_RECORDED: 'recorded a refund on',
  REPORT_DISMISSED: 'dismissed a report of',
  REPOSITORY_CONNECTED: 'connected the repository',
  REPOSITORY_DISCONNECTED: 'disconnected the repository',
  ROSTER_IMPORTED: 'imported',
  TWO_STEP_RESET: 'reset the two-step sign-in of',
  XP_ADJUSTED: 'adjusted the XP of',
};

/** Where a field's own name would not read well with its words spaced out. */
const FIELDS: Record<string, string> = {
  active: 'Can sign in',
  bootcampStudentId: 'Student id',
  companyApproval: 'Companies need approval',
  email: 'Email address',
  eventHosts: 'Who may host events',
  isPaused: 'Paused',
  timeZone: 'Time zone',
  reviewRevisions: 'Senior review of revisions',
  staffTwoStep: 'Staff need two-step sign-in',
  twoStep: 'Two-step sign-in',
  xp: 'XP',
  xpReward: 'XP reward',
};

/** The fields that hold one of a fixed set of values. Any other is shown as it was typed. */
const CHOICES: Record<string, Record<string, string> | undefined> = {
  eventHosts: { ANYONE: 'Anyone', MEMBERS: 'Members', STAFF: 'Staff' },
  payments: PAYMENT_MODE_LABELS,
  role: ROLE_LABELS,
  standing: { PENDING: 'Waiting for approval', APPROVED: 'Approved', SUSPENDED: 'Suspended' },
  status: STATUS_LABELS,
};

export const verbOf = ({ action }: AuditEntry): string =>
  VERBS[action] ?? `made a change (${action.toLowerCase().replaceAll('_', ' ')}) to`;

export const changesOf = ({ changes }: AuditEntry, timeZone: string) =>
  Object.entries(changes).map(([field, { from, to }]) => ({
    label: FIELDS[field] ?? spacedOut(field),
    from: from === null ? undefined : inWords(field, from, timeZone),
    // No change is from nothing to nothing, so these values went with a deleted account.
    to: from === null && to === null ? 'erased' : inWords(field, to, timeZone),
  }));

function inWords(field: string, value: Value, timeZone: string): string {
  if (field === 'deadline' && typeof value === 'string') return deadlineIn(timeZone, value);
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  if (typeof value === 'number') return figure(value);
  const text = [value ?? []].flat().join(', ');
  return CHOICES[field]?.[text] ?? (text || 'nothing');
}
