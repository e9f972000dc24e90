import { eq, sql, type SQL } from 'drizzle-orm';
import { drafts } from '../../../drizzle/drafts.ts';
import { quests } from '../../../drizzle/quests.ts';
import type { User } from '../../accounts/user.ts';
import { Refusal } from '../../platform/errors.ts';
import type { Scope } from '../../platform/scope.ts';
import { selectQuests } from '../core/viewing/viewed-quest.ts';
import { isDraftOf } from './drafts.ts';

// A quest records the draft that it came from, and a unique index refuses a second such quest.

/** The draft's id if it is the viewer's, or was until it was posted. Any other id is ignored. */
export const draftPostedBy = (viewer: User, id: string): SQL => sql`(
  select ${id} from ${drafts} where ${drafts.id} = ${id} and ${isDraftOf(viewer)}
  union select ${id} from ${quests} where ${quests.fromDraftId} = ${id}
    and (${quests.companyId} = ${viewer.company?.id ?? null} or ${quests.postedBy} = ${viewer.id}))`;

export const questFromDraft = async ({ db }: Scope, viewer: User, id?: string) =>
  id ? (await selectQuests(db, viewer, eq(quests.fromDraftId, id)))[0] : undefined;

export function requireUnposted(quest: { id: string } | undefined): void {
  if (quest)
    throw new Refusal(
      409,
      'DRAFT_POSTED',
      'This draft has already been posted, so no second quest was made. Edit that quest instead.',
      { facts: { questId: quest.id } },
    );
}
