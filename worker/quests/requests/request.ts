import { and, eq, sql } from 'drizzle-orm';
import * as z from 'zod';
import { questRequests } from '../../../drizzle/conversations.ts';
import { quests } from '../../../drizzle/quests.ts';
import { REQUEST_KINDS, type QuestStatus, type RequestKind } from '../../../drizzle/vocabulary.ts';
import type { User } from '../../accounts/user.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guardUnchanged } from '../../platform/database/guards.ts';
import { conflict, forbidden } from '../../platform/errors.ts';
import { instant } from '../../platform/input/fields.ts';
import { rolesOf, wrongState } from '../core/lifecycle/permissions.ts';
import type { Situation } from '../core/lifecycle/situation.ts';
import { isIn, UNDER_WAY, WITH_THE_PARTY, type QuestRole } from '../core/lifecycle/transitions.ts';
import type { ViewedQuest } from '../core/viewing/viewed-quest.ts';
import { isPartyOrStaff, viewerSideOf } from '../core/viewing/viewer-side.ts';

export const requestShape = z
  .object({
    kind: z.enum(REQUEST_KINDS),
    reason: z.string().nullable().describe('A call for help has its words in the internal thread'),
    deadline: instant.nullable().describe('The one that an extension asks for'),
    createdAt: instant,
    canDecide: z.boolean(),
    canWithdraw: z.boolean(),
  })
  .meta({ id: 'QuestRequest' });

/** Who may ask (`by`), in which statuses, and who answers (`of`). */
const REQUESTS: Record<
  RequestKind,
  { by: QuestRole; during: readonly QuestStatus[]; of: QuestRole[] }
> = {
  HELP: { by: 'PARTY', during: WITH_THE_PARTY, of: ['IMPARTIAL_STAFF'] },
  EXTENSION: { by: 'PARTY', during: WITH_THE_PARTY, of: ['IMPARTIAL_CLIENT', 'IMPARTIAL_STAFF'] },
  CANCELLATION: { by: 'CLIENT', during: UNDER_WAY, of: ['STAFF'] },
};

export const selectRequests = (db: Database, questId: string) =>
  db.select().from(questRequests).where(eq(questRequests.questId, questId));

export function requestsSeenBy(
  viewer: User,
  quest: ViewedQuest,
  rows: (typeof questRequests.$inferSelect)[],
) {
  const [viewerSide, roles] = [viewerSideOf(viewer, quest), rolesOf(viewer, quest)];
  return rows
    .filter(({ kind }) =>
      kind === 'HELP' ? isPartyOrStaff(viewerSide) : viewerSide !== 'onlooker',
    )
    .map(({ kind, reason, deadline, createdAt }) => ({
      kind,
      reason,
      deadline,
      createdAt,
      canDecide: REQUESTS[kind].of.some((role) => roles.includes(role)),
      canWithdraw: roles.includes(REQUESTS[kind].by),
    }));
}

export const mayRequest = (viewer: User, quest: ViewedQuest, kind: RequestKind): boolean =>
  rolesOf(viewer, quest).includes(REQUESTS[kind].by) && isIn(REQUESTS[kind].during, quest);

export const closeRequest = ({ scope, quest }: Situation, kind: RequestKind): Statement =>
  scope.db
    .delete(questRequests)
    .where(and(eq(questRequests.questId, quest.id), eq(questRequests.kind, kind)));

/** For a query on `quests`. */
export const waitsForHelp = sql`exists (select 1 from ${questRequests} where ${questRequests.questId} = ${quests.id} and ${questRequests.kind} = 'HELP')`;

/** Asking again replaces the earlier request, which keeps its place in the queue. */
export function openRequest(
  { scope: { db, now }, viewer, quest }: Situation,
  request: Pick<typeof questRequests.$inferInsert, 'kind' | 'reason' | 'deadline'>,
): Statement[] {
  const { by } = REQUESTS[request.kind];
  if (!rolesOf(viewer, quest).includes(by))
    throw forbidden(`Only the quest's ${by.toLowerCase()} can ask for this.`);
  if (!mayRequest(viewer, quest, request.kind)) throw wrongState(quest);
  return [
    guardUnchanged(
      'same_status',
      sql`(select ${quests.status} = ${quest.status} from ${quests} where ${quests.id} = ${quest.id})`,
    ),
    db
      .insert(questRequests)
      .values({ ...request, questId: quest.id, createdAt: now })
      .onConflictDoUpdate({ target: [questRequests.questId, questRequests.kind], set: request }),
  ];
}

export async function loadRequest({ scope, viewer, quest }: Situation, kind: RequestKind) {
  const request = requestsSeenBy(viewer, quest, await selectRequests(scope.db, quest.id)).find(
    (each) => each.kind === kind,
  );
  if (!request) throw conflict('NO_REQUEST', 'There is no such request, or it has been answered.');
  return request;
}
