import { and, eq, inArray, isNull, sql, type SQLWrapper } from 'drizzle-orm';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { parties, partyMembers } from '../../../drizzle/parties.ts';
import { revisions, submissions } from '../../../drizzle/submissions.ts';
import { isStaff, type User } from '../../accounts/user.ts';
import type { Viewpoint } from '../../accounts/viewpoint.ts';
import { filesOf, parseFiles } from '../../files/file.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import type { Settings } from '../../platform/settings.ts';
import { submissionJoins } from '../core/submissions.ts';
import { questShape, toQuest } from '../core/viewing/quest.ts';
import type { ViewedQuest } from '../core/viewing/viewed-quest.ts';
import { viewerSideOf } from '../core/viewing/viewer-side.ts';
import { submissionShape, submissionsSeenBy } from '../review/submission.ts';
import { revisionShape, toRevision } from '../revisions/revision.ts';

/** A quest under way, with what a home page shows of it. */
export const workShape = questShape
  .extend({
    partyName: z.string().nullable(),
    leaderName: z.string().nullable().describe('For staff alone'),
    revision: revisionShape.nullable().describe('The open one'),
    submission: submissionShape.nullable().describe('The latest, if the viewer may see it'),
  })
  .meta({ id: 'QuestInHand' });
export type Work = z.infer<typeof workShape>;

const leaderName = sql<string | null>`(
  select leader.name from ${partyMembers} cross join ${users} as leader on leader.id = ${partyMembers.userId}
  where ${partyMembers.partyId} = ${parties.id} and ${partyMembers.leader})`;

/** To go in the trip that reads the quests themselves; `ids` is a query for the same quests. */
export const selectWorkOn = (db: Database, viewer: Viewpoint, ids: SQLWrapper) =>
  db
    .select({
      questId: parties.questId,
      party: { id: parties.id, name: parties.name },
      leaderName: isStaff(viewer) ? leaderName : sql<null>`null`,
      revision: revisions,
      revisionFiles:
        sql`iif(${revisions.id} is null, '[]', ${filesOf('REVISION', revisions.id)})`.mapWith(
          parseFiles,
        ),
      submission: submissions,
      ...submissionJoins,
    })
    .from(parties)
    .leftJoin(revisions, and(eq(revisions.questId, parties.questId), isNull(revisions.resolvedAt)))
    .leftJoin(
      submissions,
      eq(
        sql`${submissions}.rowid`,
        sql`(select rowid from ${submissions} as later where later.quest_id = ${parties.questId} order by later.quest_version desc limit 1)`,
      ),
    )
    .leftJoin(users, eq(users.id, submissions.reviewerId))

    .where(and(inArray(parties.questId, ids), isNull(parties.disbandedAt)));

export function toWork(
  settings: Settings,
  viewer: User,
  quest: ViewedQuest,
  rows: Awaited<ReturnType<typeof selectWorkOn>>,
): Work {
  const work = rows.find(({ questId }) => questId === quest.id);
  const viewerSide = viewerSideOf(viewer, quest);
  const [submission] = submissionsSeenBy(
    { viewerSide, partyId: work?.party.id, settings },
    work?.submission
      ? [{ ...work.submission, reviewer: work.reviewer, pull: work.pull, files: work.files }]
      : [],
  );
  return {
    ...toQuest(viewer, quest),
    partyName: work?.party.name ?? null,
    leaderName: work?.leaderName ?? null,
    revision: work?.revision ? toRevision({ ...work.revision, files: work.revisionFiles }) : null,
    submission: submission ?? null,
  };
}
