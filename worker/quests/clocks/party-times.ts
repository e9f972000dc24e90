import { sql } from 'drizzle-orm';
import { messages } from '../../../drizzle/conversations.ts';
import { questHistory, quests } from '../../../drizzle/quests.ts';
import { revisions } from '../../../drizzle/submissions.ts';
import { DAY } from '../../platform/time.ts';

/** A party that is not heard from for this long is nudged, and counts as stuck. */
export const SILENCE = 7 * DAY;

/** The open revision's deadline, or else the quest's. */
export const dueAt = sql`iif(${quests.status} = 'REVISION_REQUESTED', (select ${revisions.deadline} from ${revisions} where ${revisions.questId} = ${quests.id} and ${revisions.resolvedAt} is null), ${quests.deadline})`;

export const lastClaim = sql`(select max(${questHistory.version}) from ${questHistory} where ${questHistory.questId} = ${quests.id} and ${questHistory.step} = 'CLAIMED')`;

export const lastHeard = sql`max(
  ${quests.statusSince},
  (select coalesce(max(${questHistory.createdAt}), '') from ${questHistory} where ${questHistory.questId} = ${quests.id} and ${questHistory.partyId} is not null),
  (select coalesce(max(${messages.createdAt}), '') from ${messages} where ${messages.questId} = ${quests.id} and ${messages.side} = 'party'))`;
