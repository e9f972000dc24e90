import { and, eq, sql } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import { messages } from '../../drizzle/conversations.ts';
import { drafts } from '../../drizzle/drafts.ts';
import { files } from '../../drizzle/files.ts';
import { quests } from '../../drizzle/quests.ts';
import { submissions } from '../../drizzle/submissions.ts';
import type { User } from '../accounts/user.ts';
import type { Scope } from '../platform/scope.ts';
import { isDraftOf } from './briefs/drafts.ts';
import { isWithheld, readableBy, selectMessages } from './conversations/message.ts';
import { threadsOf } from './conversations/threads.ts';
import { selectParty } from './core/members.ts';
import { selectQuests } from './core/viewing/viewed-quest.ts';
import { viewerSideOf } from './core/viewing/viewer-side.ts';
import { seesSubmission } from './review/submission.ts';

/** Whoever may see a brief, message, submission or revision may see its files, so this applies those rules. */
export async function seesAttachment(
  { db }: Scope,
  viewer: User,
  fileId: string,
): Promise<boolean> {
  const ofFile = (column: SQLiteColumn) =>
    sql`(select ${column} from ${files} where ${files.id} = ${fileId})`;
  const [questId, holderId] = [ofFile(files.questId), ofFile(files.holderId)];
  const [[file], [quest], [party], [message], [submission], [draft]] = await db.batch([
    db.select({ holder: files.holder }).from(files).where(eq(files.id, fileId)),
    selectQuests(db, viewer, eq(quests.id, questId)),
    selectParty(db, questId),
    selectMessages(db).where(and(eq(messages.id, holderId), readableBy(viewer, questId))),
    db.select().from(submissions).where(eq(submissions.id, holderId)),
    db
      .select({ id: drafts.id })
      .from(drafts)
      .where(and(eq(drafts.id, holderId), isDraftOf(viewer))),
  ]);
  if (file?.holder === 'DRAFT') return draft !== undefined;
  if (!file?.holder || !quest) return false;
  const viewerSide = viewerSideOf(viewer, quest);
  return {
    BRIEF: true,
    MESSAGE:
      message !== undefined &&
      threadsOf(viewerSide, quest).includes(message.thread) &&
      !isWithheld(viewer, message),
    SUBMISSION: submission !== undefined && seesSubmission(viewerSide, party?.id, submission),
    REVISION: viewerSide !== 'onlooker',
  }[file.holder];
}
