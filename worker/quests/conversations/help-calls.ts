import { Hono } from 'hono';
import * as z from 'zod';
import { fileIdsField } from '../../files/file.ts';
import { paragraphs } from '../../notifications/notify.ts';
import { commit } from '../../platform/database/commit.ts';
import { describe } from '../../platform/http/operation.ts';
import { text } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { actingOn } from '../core/lifecycle/situation.ts';
import { notifyOfQuest, withoutPasswords } from '../core/notifications.ts';
import { LONGEST } from '../core/terms.ts';
import { questAnswer, toQuest } from '../core/viewing/quest.ts';
import { openRequest } from '../requests/request.ts';
import { writeMessage } from './conversations.ts';

export const helpCallRoutes = new Hono<Scoped>().post(
  '/quests/:id/help',
  describe(
    'The party is stuck. It stays on the review desk until staff answer in the internal thread',
    { 200: questAnswer },
  ),
  ...actingOn(),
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
      ...openRequest(situation, { kind: 'HELP' }),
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
);
