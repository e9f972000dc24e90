import { and, desc, eq, isNull, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { messages } from '../../../drizzle/conversations.ts';
import { outbox } from '../../../drizzle/platform.ts';
import { quests } from '../../../drizzle/quests.ts';
import { THREADS, type Thread } from '../../../drizzle/vocabulary.ts';
import { isStaff, type User } from '../../accounts/user.ts';
import { attachFiles, discardFiles, isAt } from '../../files/attaching.ts';
import { fileIdsField } from '../../files/file.ts';
import { paragraphs } from '../../notifications/notify.ts';
import { commit, onlyRow, type Statement } from '../../platform/database/commit.ts';
import { forbidden, notFound } from '../../platform/errors.ts';
import { readIfRepeat, recordOfRequest } from '../../platform/http/idempotency.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { nextCursorShape, pageQuery, pastCursor, toPage } from '../../platform/http/paging.ts';
import { warningField } from '../../platform/http/warnings.ts';
import { choice, text } from '../../platform/input/fields.ts';
import { jsonBody, queryString } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { withoutMembers } from '../core/anonymity.ts';
import { actingOn, questNotFound, type Situation } from '../core/lifecycle/situation.ts';
import { selectMembers, selectParty } from '../core/members.ts';
import { notifyOfQuest, withoutPasswords } from '../core/notifications.ts';
import { LONGEST } from '../core/terms.ts';
import { questAnswer, toQuest } from '../core/viewing/quest.ts';
import { selectQuests, type ViewedQuest } from '../core/viewing/viewed-quest.ts';
import { viewerSideOf } from '../core/viewing/viewer-side.ts';
import { excludeGuests } from '../core/viewing/visibility.ts';
import { closeRequest } from '../requests/request.ts';
import { messageShape, readableBy, selectMessages, toMessage, type Message } from './message.ts';
import { threadsOf } from './threads.ts';

export const conversationRoutes = new Hono<Scoped>()
  .get(
    '/quests/:id/messages',
    describe("Read one of a quest's threads, newest first", {
      200: questAnswer.extend({
        thread: z.enum(THREADS),
        threads: z.array(z.enum(THREADS)).describe('Those open to the viewer'),
        messages: z.array(messageShape),
        hasParty: z.boolean().describe('Whether a party with a member who can answer is on it'),
        canHide: z.boolean().describe('Whether the viewer may hide a message, or show it again'),
        nextCursor: nextCursorShape,
      }),
    }),
    excludeGuests,
    queryString(pageQuery.extend({ thread: choice(THREADS).default('CLIENT') })),
    async (c) => {
      const { db } = c.env;
      const { viewer } = c.var;
      const id = c.req.param('id');
      const { thread, ...page } = c.req.valid('query');
      const [[quest], [party], members, found] = await db.batch([
        selectQuests(db, viewer, eq(quests.id, id)),
        selectParty(db, id),
        selectMembers(db, id),
        selectMessages(db)
          .where(
            and(readableBy(viewer, id), eq(messages.thread, thread), pastCursor(messages.id, page)),
          )
          .orderBy(desc(messages.id))
          .limit(page.limit + 1),
      ]);
      if (!quest) throw questNotFound();
      const threads = requireThread(viewer, quest, thread);
      const { rows, nextCursor } = toPage(found, page, (message) => message.id);
      return c.json({
        quest: toQuest(viewer, quest),
        thread,
        threads,
        messages: rows.map((row) => toMessage(viewer, party?.id, row)),
        hasParty: members.some(({ isAway }) => !isAway),
        canHide: isStaff(viewer),
        nextCursor,
      });
    },
  )
  .post(
    '/quests/:id/messages',
    describe("Write in one of a quest's threads. The client never sees INTERNAL", {
      201: z.object({ message: messageShape, ...warningField }),
    }),
    ...actingOn(),
    jsonBody(
      z
        .object({
          thread: choice(THREADS),
          body: text(LONGEST.notes, 0).default('').describe('Required, unless it has a file'),
          fileIds: fileIdsField,
        })
        .refine(
          ({ body, fileIds = [] }) =>
            fileIds.length > 0 || text(LONGEST.notes).safeParse(body).success,
          { path: ['body'], error: 'is required' },
        ),
    ),
    async (c) => {
      const { situation } = c.var;
      const { viewer, quest, party } = situation;
      const given = c.req.valid('json');
      requireThread(viewer, quest, given.thread);
      const { body, writes } = writeMessage(situation, given);
      const record = recordOfRequest(c, newestMessageId);
      const posted = selectMessages(c.env.db).where(eq(messages.id, record.id));
      const row = await commit(
        c.env,
        [...writes, ...record.remember, ...announce(situation, { ...given, body })],
        posted,
      )
        .catch(readIfRepeat(posted))
        .then(onlyRow);
      return c.json({ message: toMessage(viewer, party?.id, row) }, 201);
    },
  )
  .delete(
    '/quests/:id/messages/:messageId',
    describe("Withdraw one's own message, with its files. Mail that was sent is not recalled", {
      200: messageAnswer,
    }),
    ...actingOn(),
    async (c) => {
      const { db, now } = c.env;
      const { viewer, quest } = c.var.situation;
      const isIt = sql`${messages.id} = ${c.req.param('messageId')}`;
      const [message] = await db
        .select()
        .from(messages)
        .where(and(isIt, readableBy(viewer, quest.id)));
      if (!message || !threadsOf(viewerSideOf(viewer, quest), quest).includes(message.thread))
        throw notFound('That message');
      if (message.authorId !== viewer.id)
        throw forbidden('Only its author can withdraw a message.');
      await commit(c.env, [
        db.update(messages).set({ body: '', withdrawnAt: now }).where(isIt),
        discardFiles(c.env, isAt({ holder: 'MESSAGE', holderId: String(message.id) })),
        db
          .delete(outbox)
          .where(
            and(
              eq(outbox.about, quest.id),
              eq(outbox.cause, 'MESSAGE'),
              eq(outbox.createdAt, message.createdAt),
              isNull(outbox.sentAt),
            ),
          ),
      ]);
      return c.json({ message: 'Your message is withdrawn.' });
    },
  );

interface NewMessage {
  thread: Thread;
  body: string;
  fileIds?: string[];
}

/** In a batch that has inserted a message, this is that message. */
const newestMessageId = sql`(select max(${messages.id}) from ${messages})`;

/**
 * Returns the writes, and the text as it will be stored. A staff message in the internal thread also
 * closes a call for help.
 */
export function writeMessage(situation: Situation, { thread, body: typed, fileIds }: NewMessage) {
  const { scope, viewer, quest, party } = situation;
  const side = sideOf(viewer, quest);
  const body = side !== 'client' && thread === 'CLIENT' ? withoutMembers(situation, typed) : typed;

  const writes = [
    scope.db.insert(messages).values({
      questId: quest.id,
      thread,
      authorId: viewer.id,
      side,
      partyId: party?.id,
      body,
      createdAt: scope.now,
    }),
    ...attachFiles(scope, viewer, fileIds, {
      holder: 'MESSAGE',
      holderId: newestMessageId,
      questId: quest.id,
    }),
    ...(side === 'staff' && thread === 'INTERNAL' ? [closeRequest(situation, 'HELP')] : []),
  ];
  return { body, writes };
}

function announce(situation: Situation, { thread, body, fileIds = [] }: NewMessage): Statement[] {
  const { viewer, quest, party, members } = situation;
  const side = sideOf(viewer, quest);
  // All staff hear of an internal message. In the client's thread, only staff who have written there
  // do, unless there is no party to answer the client.
  const staff =
    members.some(({ isAway }) => !isAway) || side === 'staff' ? 'staff in the thread' : 'staff';
  const author = {
    client: `${viewer.name} of ${quest.company?.name ?? 'the client'}`,
    party: thread === 'CLIENT' ? `The ${party?.name ?? 'party'}` : viewer.name,
    staff: `${viewer.name} of the review team`,
  }[side];
  const files = fileIds.length === 1 ? 'a file' : `${fileIds.length} files`;
  return notifyOfQuest(
    situation,
    thread === 'INTERNAL' ? ['party', 'staff'] : ['party', 'client', staff],
    {
      kind: 'MESSAGE',
      text: `There is a new ${thread === 'INTERNAL' ? 'internal ' : ''}message on “${quest.title}”.`,
      url: `/quests/${quest.id}#${thread.toLowerCase()}-thread`,
      detail: paragraphs(
        body ? `${author} wrote:` : `${author} sent ${files}.`,
        withoutPasswords(body),
        body && fileIds.length > 0 && `With ${files}.`,
        "Answer on the quest's page: a reply to this mail does not reach them.",
      ),
    },
  );
}

function requireThread(viewer: User, quest: ViewedQuest, thread: Thread): Thread[] {
  const threads = threadsOf(viewerSideOf(viewer, quest), quest);
  if (!threads.includes(thread)) throw forbidden('That thread is not open to you.');
  return threads;
}

// A member who has since joined the staff still writes for their party, and keeps its anonymity.
function sideOf(viewer: User, quest: ViewedQuest): Message['side'] {
  if (quest.leads !== null) return 'party';
  return isStaff(viewer) ? 'staff' : 'client';
}
