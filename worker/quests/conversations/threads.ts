import { and, count, desc, eq, inArray, lte, or, sql } from 'drizzle-orm';
import * as z from 'zod';
import { messages, readMarks } from '../../../drizzle/conversations.ts';
import { notifications } from '../../../drizzle/notifications.ts';
import { THREADS, type Thread } from '../../../drizzle/vocabulary.ts';
import type { User } from '../../accounts/user.ts';
import type { Viewpoint } from '../../accounts/viewpoint.ts';
import { commit } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import type { RowsOf } from '../../platform/database/prepared-read.ts';
import type { Scope } from '../../platform/scope.ts';
import type { QuestView } from '../core/part.ts';
import type { ViewedQuest } from '../core/viewing/viewed-quest.ts';
import { isPartyOrStaff, type ViewerSide } from '../core/viewing/viewer-side.ts';
import { messageShape, readableBy, selectMessages, toMessage } from './message.ts';

const SHOWN = 10;

export const threadShape = z.object({
  thread: z.enum(THREADS),
  count: z.int(),
  unread: z.int().describe('Written by others since the viewer last opened the quest'),
  messages: z
    .array(messageShape.extend({ isUnread: z.boolean() }))
    .describe(`The latest ${SHOWN}, oldest first`),
});

export function selectThreads(db: Database, viewer: Viewpoint, questId: string) {
  const mark = sql`coalesce((select ${readMarks.messageId} from ${readMarks} where ${readMarks.userId} = ${viewer.id} and ${readMarks.questId} = ${questId}), 0)`;
  const isUnread = sql`(${messages.id} > ${mark} and ${messages.authorId} != ${viewer.id} and ${messages.withdrawnAt} is null)`;
  const isLatestOf = (thread: Thread) =>
    inArray(
      messages.id,
      db
        .select({ id: messages.id })
        .from(messages)
        .where(and(readableBy(viewer, questId), eq(messages.thread, thread)))
        .orderBy(desc(messages.id))
        .limit(SHOWN),
    );
  return {
    totals: db
      .select({
        thread: messages.thread,
        count: count(),
        unread: sql<number>`sum(${isUnread})`,
        mark: sql<number>`${mark}`,
      })
      .from(messages)
      .where(readableBy(viewer, questId))
      .groupBy(messages.thread),
    latest: selectMessages(db)
      .where(or(...THREADS.map(isLatestOf)))
      .orderBy(messages.id),
    unreadNotifications: db
      .select({ count: count() })
      .from(notifications)
      .where(isUnreadAbout(viewer, questId)),
  };
}

export function threadsSeenBy(
  { viewer, quest, viewerSide, party }: QuestView,
  { totals, latest }: RowsOf<ReturnType<typeof selectThreads>>,
): z.infer<typeof threadShape>[] {
  return threadsOf(viewerSide, quest).map((thread) => {
    const { count = 0, unread = 0, mark = 0 } = totals.find((each) => each.thread === thread) ?? {};
    const shown = latest
      .filter((row) => row.thread === thread)
      .map((row) => {
        const message = toMessage(viewer, party?.id, row);
        return { ...message, isUnread: row.id > mark && !message.byViewer && !message.isWithdrawn };
      });
    return { thread, count, unread, messages: shown };
  });
}

/** Marks as read only what existed when the quest was read, and nothing that has come since. */
export function markRead(
  scope: Scope,
  viewer: User,
  questId: string,
  threads: z.infer<typeof threadShape>[],
): Promise<void> {
  const { db, now } = scope;
  const messageId = Math.max(
    0,
    ...threads.flatMap((each) => each.messages.map(({ id }) => Number(id))),
  );
  return commit(scope, [
    db
      .update(notifications)
      .set({ readAt: now })
      .where(and(isUnreadAbout(viewer, questId), lte(notifications.createdAt, now))),
    db
      .insert(readMarks)
      .values({ userId: viewer.id, questId, messageId })
      .onConflictDoUpdate({
        target: [readMarks.userId, readMarks.questId],
        set: { messageId: sql`max(${readMarks.messageId}, ${messageId})` },
      }),
  ]);
}

// The + keeps SQLite on the quest's index, since someone may have thousands unread.
const isUnreadAbout = (viewer: Viewpoint, questId: string) =>
  sql`${notifications.questId} = ${questId} and ${notifications.userId} = ${viewer.id} and +${notifications.readAt} is null`;

export function threadsOf(viewerSide: ViewerSide, { companyId }: ViewedQuest): Thread[] {
  const isOpen: Record<Thread, boolean> = {
    CLIENT: companyId !== null && viewerSide !== 'onlooker',
    INTERNAL: isPartyOrStaff(viewerSide),
  };
  return THREADS.filter((thread) => isOpen[thread]);
}
