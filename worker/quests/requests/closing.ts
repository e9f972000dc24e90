import { sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { questRequests } from '../../../drizzle/conversations.ts';
import { quests } from '../../../drizzle/quests.ts';
import { REQUEST_KINDS, type RequestKind } from '../../../drizzle/vocabulary.ts';
import { fileIdsField } from '../../files/file.ts';
import { LONGEST_REASON, paragraphs } from '../../notifications/notify.ts';
import { commit, type Statement } from '../../platform/database/batch.ts';
import { guardUnchanged } from '../../platform/database/guards.ts';
import { conflict, forbidden } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { choice, text } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { deadlineIn, dueTime } from '../../platform/time-zones.ts';
import { dueAtOf, extend, requireLater } from '../clocks/deadlines.ts';
import { writeMessage } from '../conversations/conversations.ts';
import { commitChange } from '../core/lifecycle/steps.ts';
import { rolesOf, wrongState } from '../core/lifecycle/permissions.ts';
import { anonymisedReason, reasonBody } from '../core/lifecycle/reasons.ts';
import { actingOn, type Situation } from '../core/lifecycle/situation.ts';
import { withoutPasswords, notifyOfQuest } from '../core/notifications.ts';
import { questAnswer, toQuest, type Quest } from '../core/viewing/quest.ts';
import { LONGEST } from '../core/terms.ts';
import { excludeGuests } from '../core/viewing/visibility.ts';
import { closeRequest, mayRequest, REQUESTS, requestsSeenBy, selectRequests } from './request.ts';

const answers = { 200: questAnswer };

export const askingRoutes = new Hono<Scoped>()
  .post(
    '/quests/:id/help',
    describe(
      'The party is stuck. It stays on the review desk until staff answer in the internal thread',
      answers,
    ),
    excludeGuests,
    actingOn(),
    jsonBody(
      z.object({
        body: text(LONGEST.notes).describe('Goes in the internal thread'),
        fileIds: fileIdsField,
      }),
    ),
    async (c) => {
      const { situation } = c.var;
      const { viewer, quest } = situation;
      const { body, writes } = writeMessage(situation, {
        ...c.req.valid('json'),
        thread: 'INTERNAL',
      });
      await commit(c.env, [
        ...open(situation, { kind: 'HELP' }),
        ...writes,
        ...notifyOfQuest(situation, ['staff', 'party'], {
          kind: 'HELP_NEEDED',
          text: `${viewer.name} is stuck on “${quest.title}”.`,
          url: `/quests/${quest.id}#internal-thread`,
          detail: paragraphs(
            withoutPasswords(body),
            'It stays on the review desk until someone on the staff answers. The client does not see this.',
          ),
        }),
      ]);
      return c.json({ quest: toQuest(viewer, quest) });
    },
  )
  .post(
    '/quests/:id/extension',
    describe('The party asks for a later deadline', answers),
    excludeGuests,
    actingOn(),
    jsonBody(reasonBody.extend({ deadline: dueTime })),
    async (c) => {
      const { situation } = c.var;
      const { timeZone } = situation;
      const deadline = c.req.valid('json').deadline(timeZone);
      const reason = anonymisedReason(situation, c.req.valid('json').reason);
      const opening = open(situation, { kind: 'EXTENSION', deadline, reason });
      const present = dueAtOf(situation);
      if (!present) throw conflict('NO_DEADLINE', 'This quest has no deadline to move.');
      requireLater(situation, deadline);
      const writes = [
        ...opening,
        ...notifyOfQuest(situation, ['client', 'staff', 'party'], {
          kind: 'EXTENSION_ASKED',
          text: `The party on “${situation.quest.title}” asks for time until ${deadlineIn(timeZone, deadline)}.`,
          reason,
          detail: `The client or the review team can grant that with one click. Unless one does, it stays due on ${deadlineIn(timeZone, present)}.`,
        }),
      ];
      return c.json({
        quest: await commitChange(situation, 'EXTENSION_ASKED', {
          writes,
          notes: paragraphs(`Until ${deadlineIn(timeZone, deadline)}.`, reason),
        }),
      });
    },
  )
  .post(
    '/quests/:id/extension/grant',
    describe('The client or staff grant the time that was asked for', answers),
    excludeGuests,
    actingOn(),
    async (c) => {
      const { situation } = c.var;
      const { canDecide, deadline } = await loadRequest(situation, 'EXTENSION');
      if (!canDecide || !deadline)
        throw forbidden("Only the quest's client or the review team can grant more time.");
      if (deadline <= c.env.now)
        throw conflict(
          'LAPSED',
          'The date that was asked for has passed. Decline it, and the party can ask again.',
        );
      return c.json({ quest: await extend(situation, deadline) });
    },
  )
  .post(
    '/quests/:id/cancellation',
    describe(
      'The client asks staff to cancel a quest that is claimed. They do so with /cancel',
      answers,
    ),
    excludeGuests,
    actingOn(),
    jsonBody(z.object({ reason: text(LONGEST_REASON).describe('Staff and the party read this') })),
    async (c) => {
      const { situation } = c.var;
      const { reason } = c.req.valid('json');
      const writes = [
        ...open(situation, { kind: 'CANCELLATION', reason }),
        ...notifyOfQuest(situation, ['staff', 'party'], {
          kind: 'CANCELLATION_ASKED',
          text: `The client asks to cancel “${situation.quest.title}”.`,
          reason,
          detail: 'The review team decides. Until it does, the quest and its clocks go on.',
        }),
      ];
      return c.json({
        quest: await commitChange(situation, 'CANCELLATION_ASKED', { writes, notes: reason }),
      });
    },
  )
  .post(
    '/quests/:id/requests/close',
    describe("Withdraw one's own side's request, or decline another's", answers),
    excludeGuests,
    actingOn(),
    jsonBody(reasonBody.extend({ kind: choice(REQUEST_KINDS) })),
    async (c) => {
      const { kind, reason } = c.req.valid('json');
      return c.json({
        quest: await close(c.var.situation, kind, anonymisedReason(c.var.situation, reason)),
      });
    },
  );

/** Asking again replaces the words, and keeps the place in the queue. */
function open(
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

async function loadRequest({ scope, viewer, quest }: Situation, kind: RequestKind) {
  const request = requestsSeenBy(viewer, quest, await selectRequests(scope.db, quest.id)).find(
    (each) => each.kind === kind,
  );
  if (!request) throw conflict('NO_REQUEST', 'There is no such request, or it has been answered.');
  return request;
}

async function close(
  situation: Situation,
  kind: RequestKind,
  reason: string | null,
): Promise<Quest> {
  const { scope, viewer, quest } = situation;
  const { canWithdraw, canDecide } = await loadRequest(situation, kind);
  if (!canWithdraw && !canDecide)
    throw forbidden('This request is not yours to withdraw or to answer.');
  // A call for help leaves no history, which the client would read.
  if (kind === 'HELP') {
    await commit(scope, [
      closeRequest(situation, kind),
      ...notifyOfQuest(situation, canWithdraw ? [] : ['party'], {
        kind: 'HELP_CLOSED',
        text: `The review team closed your call for help on “${quest.title}”. Ask again if you are still stuck.`,
        reason,
      }),
    ]);
    return toQuest(viewer, quest);
  }
  const step = canWithdraw ? 'REQUEST_WITHDRAWN' : 'REQUEST_DECLINED';
  const what = kind === 'EXTENSION' ? 'for more time on' : 'to cancel';
  const news = notifyOfQuest(situation, ['party', 'client'], {
    kind: step,
    text: `The request ${what} “${quest.title}” was ${canWithdraw ? 'withdrawn' : 'declined'}.`,
    reason,
  });
  return commitChange(situation, step, {
    writes: [closeRequest(situation, kind), ...news],
    notes: canWithdraw ? null : reason,
  });
}
