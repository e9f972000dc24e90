import { and, eq, getTableColumns, sql, type SQL } from 'drizzle-orm';
import { alias } from 'drizzle-orm/sqlite-core';
import { companies } from '../../../../drizzle/accounts.ts';
import { payments } from '../../../../drizzle/money.ts';
import { parties, partyMembers } from '../../../../drizzle/parties.ts';
import { questHistory, quests } from '../../../../drizzle/quests.ts';
import { revisions, submissions } from '../../../../drizzle/submissions.ts';
import type { RevisionStatus } from '../../../../drizzle/vocabulary.ts';
import { preparedReadFor, type Viewpoint } from '../../../accounts/viewpoint.ts';
import { filesOf, parseFiles } from '../../../files/file.ts';
import { hasLapsed } from '../../../money/lapsed.ts';
import { paymentFor } from '../../../money/payment.ts';
import type { Database } from '../../../platform/database/drizzle.ts';
import { WITH_THE_PARTY } from '../lifecycle/transitions.ts';
import { partCounts, splitParentOf } from './split-progress.ts';
import { seesQuest, visibleTo } from './visibility.ts';

const membership = alias(partyMembers, 'membership');
const ownCopy = alias(quests, 'own_copy');

// Only SQL uses these columns, and `searchText` would double the size of the description.
const UNREAD = [
  'searchText',
  'companyWords',
  'searchKey',
  'shelf',
  'deskPlace',
  'postKey',
  'postedBy',
  'awaitsBoard',
  'lastFired',
] as const;
const columns = Object.fromEntries(
  Object.entries(getTableColumns(quests)).filter(([name]) => !UNREAD.some((each) => each === name)),
) as Omit<typeof quests._.columns, (typeof UNREAD)[number]>;

/** How many quests wait on this person. */
export const workloadOf = (userId: string): SQL<number> =>
  sql`(select count(*) from ${partyMembers} where ${partyMembers.userId} = ${userId} and ${partyMembers.questStatus} in ${WITH_THE_PARTY})`;

/** Whether the user is or was in the quest's present party, or in an earlier party that submitted work. */
export const wasInvolved = (userId: string) => sql`exists (
  select 1 from ${questHistory} as step cross join ${parties} as party on party.id = step.party_id
  where step.actor_id = ${userId} and step.quest_id = ${quests.id} and step.party_id is not null
    and (party.disbanded_at is null or exists (select 1 from ${submissions} as work where work.quest_id = step.quest_id and work.party_id = party.id)))`;

/** The quests that meet a condition, as far as the viewer may see them. */
export const selectQuests = (db: Database, viewer: Viewpoint, where: SQL | undefined) =>
  viewOf(db, viewer).where(and(where, visibleTo(viewer)));

/** Reads a quest that the viewer has just changed. It skips `visibleTo`, since a release can hide the quest from them. */
export const readChangedQuest = preparedReadFor(
  ['id'],
  (db, viewer: Viewpoint, { id }: { id: string }) => [viewOf(db, viewer).where(eq(quests.id, id))],
);

/** A quest with all that decides what one viewer may do with it. */
export type ViewedQuest = Awaited<ReturnType<typeof selectQuests>>[number];

const viewOf = (db: Database, viewer: Viewpoint) =>
  db
    .select({
      ...columns,
      company: { id: companies.id, name: companies.name },
      companyStanding: companies.standing,
      companyAbsence: companies.absence,
      partCounts,
      splitParent: splitParentOf,
      files: sql`iif(${quests.hasFiles}, ${filesOf('BRIEF', quests.id)}, '[]')`.mapWith(parseFiles),
      /** Whether the viewer leads the party. Null if they are not in it. */
      leads: membership.leader,
      ownCopy: { id: ownCopy.id, status: ownCopy.status },
      visibleParentId: sql<
        string | null
      >`iif(${quests.parentQuestId} is not null and ${seesQuest(viewer, quests.parentQuestId)}, ${quests.parentQuestId}, null)`,
      revisionStatus: sql<RevisionStatus | null>`iif(${quests.status} = 'REVISION_REQUESTED', (select ${revisions.status} from ${revisions} where ${revisions.questId} = ${quests.id} and ${revisions.resolvedAt} is null), null)`,
      payment: paymentFor(eq(payments.questId, quests.id), quests.price),
      viewerWorkload: workloadOf(viewer.id),
      viewerHasLapsed: (viewer.role === 'ADVENTURER' && !viewer.bootcamp
        ? hasLapsed(viewer.id)
        : sql`false`
      ).mapWith(Boolean),
      wasInvolved: (viewer.role === 'ADVENTURER' ? sql`false` : wasInvolved(viewer.id)).mapWith(
        Boolean,
      ),
    })
    .from(quests)
    .leftJoin(companies, eq(companies.id, quests.companyId))
    .leftJoin(
      membership,
      and(
        eq(membership.questId, quests.id),
        eq(membership.userId, viewer.id),
        eq(membership.isAway, false),
      ),
    )
    .leftJoin(
      ownCopy,
      and(eq(ownCopy.learnerId, viewer.id), eq(ownCopy.tutorial, quests.tutorial)),
    );
