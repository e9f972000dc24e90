import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { quests } from '../../../drizzle/quests.ts';
import { commit } from '../../platform/database/commit.ts';
import { forbidden } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { speaksForClient } from '../core/lifecycle/permissions.ts';
import { actingOn } from '../core/lifecycle/situation.ts';
import { questAnswer, toQuest } from '../core/viewing/quest.ts';

export const showcaseRoutes = new Hono<Scoped>().post(
  '/quests/:id/showcase',
  describe("The client says whether the title may show on its party's guild cards", {
    200: questAnswer,
  }),
  ...actingOn(),
  jsonBody(z.object({ agreed: z.boolean() })),
  async (c) => {
    const { viewer, quest } = c.var.situation;
    if (!speaksForClient(viewer, quest)) throw forbidden("Only the quest's client can do this.");
    const isShowcased = c.req.valid('json').agreed;
    await commit(c.env, [
      c.env.db.update(quests).set({ isShowcased }).where(eq(quests.id, quest.id)),
    ]);
    return c.json({ quest: toQuest(viewer, { ...quest, isShowcased }) });
  },
);
