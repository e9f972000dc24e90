import { inArray, isNull, sql, type SQL } from 'drizzle-orm';
import { sessions, users } from '../../../drizzle/accounts.ts';
import { bootcampLinks } from '../../../drizzle/bootcamp.ts';
import { messages } from '../../../drizzle/conversations.ts';
import { partyMembers } from '../../../drizzle/parties.ts';
import { questHistory, quests } from '../../../drizzle/quests.ts';
import type { QuestStatus } from '../../../drizzle/vocabulary.ts';
import { isInvitationUndelivered } from '../../accounts/sign-in/mailed-links.ts';
import { parsedJson } from '../../platform/database/bulk.ts';
import { after, DAY } from '../../platform/time.ts';
import { dueAt, lastClaim, lastHeard, SILENCE } from '../../quests/clocks/party-times.ts';
import { UNDER_WAY, WITH_THE_PARTY } from '../../quests/core/lifecycle/transitions.ts';
import { waitsForHelp } from '../../quests/requests/request.ts';

export const STUDENT_STATES = [
  'INVITED',
  'TUTORIALS',
  'IDLE',
  'WORKING',
  'STUCK',
  'GRADUATED',
] as const;
export type StudentState = (typeof STUDENT_STATES)[number];

/** Why a student may need attention, most urgent first. The first four make the student STUCK. */
export const CONCERNS = [
  'ASKED_FOR_HELP',
  'OVERDUE',
  'RETURNED_TWICE',
  'SILENT',
  'INVITATION_UNDELIVERED',
  'NOT_SIGNED_IN',
  'INACTIVE',
] as const;
export type Concern = (typeof CONCERNS)[number];

const TIME_TO_SIGN_IN = 3 * DAY;

/** SQL for how each student is getting on, in a query that joins `users` to `bootcamp_links`. */
export function progressAt(now: string) {
  const theirWork = (
    isWanted: SQL,
  ) => sql`${partyMembers} cross join ${quests} on ${quests.id} = ${partyMembers.questId}
    where ${partyMembers.userId} = ${users.id} and ${partyMembers.questStatus} in ${UNDER_WAY} and ${isWanted}`;

  const trouble = sql`(select min(case
    when ${waitsForHelp} then ${placeOf('ASKED_FOR_HELP')}
    when ${dueAt} < ${now} then ${placeOf('OVERDUE')}
    when ${timesReturned} >= 2 then ${placeOf('RETURNED_TWICE')}
    when ${lastHeard} <= ${after(now, -SILENCE)} then ${placeOf('SILENT')} end)
    from ${theirWork(inArray(quests.status, WITH_THE_PARTY))})`;

  const state = sql<StudentState>`case
    when ${bootcampLinks.graduatedAt} is not null then 'GRADUATED'
    when not ${users.emailVerified} then 'INVITED'
    when ${trouble} is not null then 'STUCK'
    when exists (select 1 from ${theirWork(isNull(quests.tutorial))}) then 'WORKING'
    when not ${bootcampLinks.eligibleForRealQuests} then 'TUTORIALS'
    else 'IDLE' end`;

  /** An index into CONCERNS. */
  const concern = sql<number | null>`case
    when ${bootcampLinks.graduatedAt} is not null or not ${users.active} or ${users.role} != 'ADVENTURER' then null
    when not ${users.emailVerified} and ${isInvitationUndelivered} then ${placeOf('INVITATION_UNDELIVERED')}
    when not ${users.emailVerified} then iif(${bootcampLinks.enrolledAt} <= ${after(now, -TIME_TO_SIGN_IN)}, ${placeOf('NOT_SIGNED_IN')}, null)
    when exists (select 1 from ${theirWork(sql`true`)}) then ${trouble}
    when coalesce(${lastActiveAt}, ${bootcampLinks.enrolledAt}) <= ${after(now, -SILENCE)} then ${placeOf('INACTIVE')} end`;

  const work = parsedJson<{ id: string; title: string; status: QuestStatus }[]>(
    sql`(select json_group_array(json_object('id', ${quests.id}, 'title', ${quests.title}, 'status', ${quests.status}))
    from ${theirWork(sql`true`)})`,
  );

  return { state, concern, work, lastActiveAt };
}

const placeOf = (concern: Concern) => sql.raw(String(CONCERNS.indexOf(concern)));

const timesReturned = sql`(select count(*) from ${questHistory}
  where ${questHistory.questId} = ${quests.id} and ${questHistory.step} = 'RETURNED' and ${questHistory.version} > coalesce(${lastClaim}, 0))`;

/** The latest sign-in, step on a quest or message. A sign-in counts only until the student signs out. */
const lastActiveAt = sql<string | null>`(select max(at) from (
  select ${sessions.createdAt} as at from ${sessions} where ${sessions.userId} = ${users.id}
  union all select ${questHistory.createdAt} from ${questHistory} where ${questHistory.actorId} = ${users.id} and ${questHistory.partyId} is not null
  union all select ${messages.createdAt} from ${messages} where ${messages.id} = (select max(id) from ${messages} where author_id = ${users.id})))`;
