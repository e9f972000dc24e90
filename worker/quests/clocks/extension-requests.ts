import { Hono } from 'hono';
import { paragraphs } from '../../notifications/notify.ts';
import { conflict, forbidden } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { deadlineIn, dueTime } from '../../platform/time-zones.ts';
import { anonymisedReason, reasonBody } from '../core/lifecycle/reasons.ts';
import { actingOn } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { questAnswer } from '../core/viewing/quest.ts';
import { loadRequest, openRequest } from '../requests/request.ts';
import { dueAtOf, extend, requireLater } from './deadlines.ts';

export const extensionRequestRoutes = new Hono<Scoped>()
  .post(
    '/quests/:id/extension',
    describe('The party asks for a later deadline', { 200: questAnswer }),
    ...actingOn(),
    jsonBody(reasonBody.extend({ deadline: dueTime })),
    async (c) => {
      const { situation } = c.var;
      const { timeZone } = situation;
      const deadline = c.req.valid('json').deadline(timeZone);
      const reason = anonymisedReason(situation, c.req.valid('json').reason);
      const opening = openRequest(situation, { kind: 'EXTENSION', deadline, reason });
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
        quest: await takeStep(situation, 'EXTENSION_ASKED', {
          writes,
          notes: paragraphs(`Until ${deadlineIn(timeZone, deadline)}.`, reason),
        }),
      });
    },
  )
  .post(
    '/quests/:id/extension/grant',
    describe('The client or staff grant the time that was asked for', { 200: questAnswer }),
    ...actingOn(),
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
  );
