import { Hono } from 'hono';
import * as z from 'zod';
import { submissions } from '../../drizzle/submissions.ts';
import { optionalText, webLink } from '../platform/fields.ts';
import { newId } from '../platform/ids.ts';
import { describe } from '../platform/operation.ts';
import type { Scoped } from '../platform/scope.ts';
import { jsonBody } from '../platform/validation.ts';
import { tell } from './audiences.ts';
import { takeStep } from './change.ts';
import { wrongState } from './permissions.ts';
import { questAnswer, type Quest } from './quest.ts';
import { resolveRevision } from './revision.ts';
import { actingOn, type Situation } from './situation.ts';
import { LONGEST } from './terms.ts';
import { ofTheGuild } from './visibility.ts';

const work = z.object({ url: webLink, notes: optionalText(LONGEST.notes) });

export const submittingRoutes = new Hono<Scoped>().post(
  '/quests/:id/submit',
  describe('Hand in the work, or a revision of it', { 200: questAnswer }),
  ofTheGuild,
  actingOn('submit'),
  jsonBody(work),
  async (c) => c.json({ quest: await submit(c.var.situation, c.req.valid('json')) }),
);

function submit(situation: Situation, { url, notes }: z.infer<typeof work>): Promise<Quest> {
  const { scope, quest, party } = situation;
  const { db, now, settings } = scope;
  if (!party) throw wrongState(quest);
  const goesToClient = quest.status === 'REVISION_REQUESTED' && !settings.REVIEW_REVISIONS;
  return takeStep(situation, goesToClient ? 'RESUBMITTED' : 'SUBMITTED', {
    writes: [
      db.insert(submissions).values({
        id: newId(now),
        questId: quest.id,
        questVersion: quest.version + 1,
        partyId: party.id,
        url,
        notes,
        createdAt: now,
        deliveredAt: goesToClient ? now : null,
      }),
      ...resolveRevision(situation),
      ...(goesToClient
        ? tell(
            situation,
            ['client', 'party'],
            'QUEST_DELIVERED',
            (title) => `The revised work on ${title} is delivered.`,
          )
        : tell(
            situation,
            ['staff', 'party'],
            'QUEST_SUBMITTED',
            (title) => `${title} is waiting for senior review.`,
          )),
    ],
  });
}
