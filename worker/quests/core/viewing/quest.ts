import * as z from 'zod';
import { HOLDS, QUEST_STATUSES, RANKS, TRACKS } from '../../../../drizzle/vocabulary.ts';
import { companyShape, isStaff, type User } from '../../../accounts/user.ts';
import { filesShape } from '../../../files/file.ts';
import { paymentSummaryShape, toPaymentSummary } from '../../../money/payment.ts';
import { warningField } from '../../../platform/http/warnings.ts';
import { instant } from '../../../platform/input/fields.ts';
import { actionsOf, isSplittable, ownsBrief, takesSubQuests } from '../lifecycle/permissions.ts';
import { ACTIONS } from '../lifecycle/transitions.ts';
import { holdsOf } from './holds.ts';
import { partCountsShape } from './split-progress.ts';
import type { ViewedQuest } from './viewed-quest.ts';

export const criterionShape = z
  .object({ id: z.string(), description: z.string() })
  .meta({ id: 'Criterion' });

export const questShape = z
  .object({
    id: z.string(),
    version: z
      .int()
      .describe('Rises with each change. Pass it as `?version=` to refuse acting on a stale quest'),
    status: z.enum(QUEST_STATUSES),
    statusSince: instant,
    holds: z
      .array(z.enum(HOLDS))
      .describe('What keeps an open quest off the board, and from all but its company and staff'),
    title: z.string(),
    description: z.string().describe('Markdown'),
    rank: z.enum(RANKS).describe('F for the time being, while it is held for TRIAGE'),
    track: z.enum(TRACKS),
    isSized: z
      .boolean()
      .describe('False if it waits for triage, is split, or was cancelled before it was sized'),
    acceptanceCriteria: z.array(criterionShape),
    criteriaFixed: z.boolean().describe('From the first claim on, even after a release'),
    acknowledgedNotice: z.boolean(),
    deliverables: z.array(z.string()),
    techStack: z.array(z.string()),
    repoUrl: z.string().nullable(),
    estimatedHours: z.number().nullable(),
    deadline: instant.nullable(),
    partySize: z.int(),
    xpReward: z.int(),
    price: z.int().optional().describe('This and the next two are on a priced quest alone'),
    payment: paymentSummaryShape.optional().describe('Absent if it was cancelled unpaid'),
    earning: z.int().nullable().optional().describe('What its party shares if they complete it'),
    maxRevisions: z.int(),
    revisionCount: z.int(),
    companyId: z.string().nullable(),
    company: companyShape.nullable(),
    parentQuestId: z
      .string()
      .nullable()
      .describe('Null too where the viewer may not see the parent'),
    isSubQuest: z.boolean(),
    isSplit: z.boolean().describe('Staff have answered its triage with sub-quests'),
    partCounts: partCountsShape
      .nullable()
      .describe('Of a split quest, which is complete once its last part has ended'),
    isShowcased: z.boolean().describe('Whether the client lets its title show on guild cards'),
    tutorial: z.literal([1, 2]).nullable(),
    ownCopy: z
      .object({ id: z.string(), status: z.enum(QUEST_STATUSES) })
      .nullable()
      .describe("On an open tutorial, the viewer's copy of it"),
    files: filesShape.describe('Of the brief'),
    createdAt: instant,
    actions: z.array(z.enum(ACTIONS)).describe('What this viewer may do now'),
    canEdit: z.boolean(),
    canAddSubQuest: z.boolean(),
  })
  .meta({ id: 'Quest' });
export type Quest = z.infer<typeof questShape>;

export const questAnswer = z.object({ quest: questShape, ...warningField });

export const toQuest = (viewer: User, quest: ViewedQuest): Quest => ({
  id: quest.id,
  version: quest.version,
  status: quest.status,
  statusSince: quest.statusSince,
  holds: holdsOf(quest),
  title: quest.title,
  description: quest.description,
  rank: quest.rank,
  track: quest.track,
  isSized: !quest.holds.includes('TRIAGE'),
  acceptanceCriteria: quest.acceptanceCriteria,
  criteriaFixed: quest.criteriaFixed,
  acknowledgedNotice: quest.acknowledgedWording !== null,
  deliverables: quest.deliverables,
  techStack: quest.techStack,
  repoUrl: quest.repoUrl,
  estimatedHours: quest.estimatedHours,
  deadline: quest.deadline,
  partySize: quest.partySize,
  xpReward: quest.xpReward,
  ...(quest.price !== null && { price: quest.price, earning: earningOf(quest) }),
  ...(quest.payment &&
    quest.payment.status !== 'VOID' && { payment: toPaymentSummary(quest.payment) }),
  maxRevisions: quest.maxRevisions,
  revisionCount: quest.revisionCount,
  companyId: quest.companyId,
  company: quest.company,
  parentQuestId: quest.visibleParentId,
  isSubQuest: quest.parentQuestId !== null,
  isSplit: quest.isSplit,
  partCounts: quest.partCounts,
  isShowcased: quest.isShowcased,
  tutorial: quest.tutorial,
  ownCopy: quest.learnerId === null ? quest.ownCopy : null,
  files: quest.files,
  createdAt: quest.createdAt,
  actions: actionsOf(viewer, quest),
  canEdit: ownsBrief(viewer, quest) && quest.status === 'OPEN',
  canAddSubQuest:
    (ownsBrief(viewer, quest) || (isStaff(viewer) && isSplittable(quest))) &&
    takesSubQuests(quest) &&
    quest.status !== 'CANCELLED' &&
    !(viewer.company && quest.companyStanding === 'SUSPENDED'),
});

/** What its party gets between them, if they complete it. */
function earningOf({ payment, status }: ViewedQuest): number | null {
  if (
    !payment ||
    status === 'CANCELLED' ||
    !['DUE', 'PAID', 'DISPUTED', 'RELEASED'].includes(payment.status)
  )
    return null;
  const left = payment.amount - payment.refunded;
  // A ruling that splits the money takes no fee.
  return payment.status === 'RELEASED' && payment.refunded > 0 ? null : left - payment.fee;
}
