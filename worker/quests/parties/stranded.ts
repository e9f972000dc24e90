import { inArray, sql } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { partyMembers } from '../../../drizzle/parties.ts';
import { quests } from '../../../drizzle/quests.ts';
import { STAFF, type User } from '../../accounts/user.ts';
import type { Viewpoint } from '../../accounts/viewpoint.ts';
import { notify } from '../../notifications/notify.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import type { Scope } from '../../platform/scope.ts';
import { UNDER_WAY } from '../core/lifecycle/transitions.ts';
import { selectQuests } from '../core/viewing/viewed-quest.ts';

const SHOWN = 20;

const hasAbsentMember = sql`${partyMembers.isAway} = 1 and ${partyMembers.questStatus} in ${UNDER_WAY}`;

/** Quests under way with a member who can no longer work. They are listed until staff act. */
export const isStranded = sql`${quests.id} in (select ${partyMembers.questId} from ${partyMembers} where ${hasAbsentMember} limit ${SHOWN})`;

export const selectStranded = (db: Database, viewer: Viewpoint) =>
  selectQuests(db, viewer, isStranded).orderBy(quests.statusSince);

/** Asks staff to decide about each quest that this person has just left unfinished. */
export const reportStranded = (scope: Scope, { id, name }: User): Statement[] =>
  notify(scope, inArray(users.role, STAFF), {
    kind: 'QUEST_STRANDED',
    about: `/admin/people/${id}`,
    text: `${name} has left work unfinished, which needs a decision.`,
    url: '/review',
    forEach: {
      rows: sql`${partyMembers} cross join ${quests} on ${quests.id} = ${partyMembers.questId} where ${partyMembers.userId} = ${id} and ${hasAbsentMember}`,
      text: sql`${`${name} can no longer work on “`} || ${quests.title} || '”. Release it, or take them out of its party.'`,
      url: sql`'/quests/' || ${quests.id}`,
      questId: quests.id,
    },
  });
