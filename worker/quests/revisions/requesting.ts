import { Hono } from 'hono';
import * as z from 'zod';
import type { Criterion } from '../../../drizzle/quests.ts';
import { revisions } from '../../../drizzle/submissions.ts';
import { attachFiles, withUnattachedFiles } from '../../files/attaching.ts';
import { fileIdsField, type AttachedFile } from '../../files/file.ts';
import { paragraphs } from '../../notifications/notify.ts';
import { invalidField } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { blankable, identifier, text } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { after, DAY } from '../../platform/time.ts';
import { deadlineIn } from '../../platform/time-zones.ts';
import { requireAllowedNow } from '../core/lifecycle/permissions.ts';
import { actingOn, withSituation, type Situation } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { notifyOfQuest, withoutPasswords } from '../core/notifications.ts';
import { LONGEST, TIME_TO_REVISE } from '../core/terms.ts';
import { questAnswer, toQuest } from '../core/viewing/quest.ts';
import { excludeGuests } from '../core/viewing/visibility.ts';
import { draftFrom, draftShape } from './follow-up.ts';
import { revisionShape, toRevision, updateRevision } from './revision.ts';

const NEW_SCOPE_MESSAGE = "These are new requirements. They'll be submitted as a separate quest.";
const ESCALATED_MESSAGE =
  'This quest has reached the maximum revision limit. It will be escalated to the review team.';

const changeRequest = z
  .object({
    unmetCriteria: blankable(z.array(identifier).max(100)),
    description: text(LONGEST.changeRequest),
    hasNewRequirements: blankable(z.boolean()),
    fileIds: fileIdsField,
  })
  .refine(
    (request) => request.hasNewRequirements === true || Boolean(request.unmetCriteria?.length),
    {
      path: ['unmetCriteria'],
      error: 'must name at least one acceptance criterion',
      // Also checked when the description is at fault, so that the form shows both errors at once.
      when: ({ issues }) => issues.every(({ path }) => path?.[0] === 'description'),
    },
  );

export const revisionRoutes = new Hono<Scoped>()
  .post(
    '/quests/:id/revision',
    describe('Request changes to delivered work', {
      200: questAnswer.extend({
        outcome: z.literal('NEW_SCOPE'),
        message: z.string(),
        draft: draftShape,
      }),
      201: questAnswer.extend({
        outcome: z.enum(['REVISION', 'ESCALATED']),
        message: z.string(),
        revision: revisionShape,
      }),
    }),
    excludeGuests,
    withUnattachedFiles,
    withSituation('revision'),
    jsonBody(changeRequest),
    async (c) => {
      const { situation } = c.var;
      const { viewer, quest } = situation;
      const { unmetCriteria = [], description, hasNewRequirements, fileIds } = c.req.valid('json');
      requireAllowedNow(viewer, quest, 'revision');
      if (hasNewRequirements) {
        return c.json(
          {
            outcome: 'NEW_SCOPE' as const,
            message: NEW_SCOPE_MESSAGE,
            quest: toQuest(viewer, quest),
            draft: draftFrom(quest, description),
          },
          200,
        );
      }
      const request = {
        unmetCriteria: criteriaNamed(quest.acceptanceCriteria, unmetCriteria),
        description,
        fileIds,
        unattached: await c.var.unattached,
      };
      return c.json(
        await (quest.revisionCount < quest.maxRevisions
          ? askParty(situation, request)
          : escalate(situation, request)),
        201,
      );
    },
  )
  .post(
    '/quests/:id/revision/start',
    describe('Start on the requested changes', { 200: questAnswer }),
    ...actingOn('revision/start'),
    async (c) => {
      const { situation } = c.var;
      const writes = [
        ...updateRevision(situation, { status: 'IN_PROGRESS' }),
        ...notifyOfQuest(situation, ['client', 'party'], {
          kind: 'REVISION_STARTED',
          text: `Work has started on the changes to “${situation.quest.title}”.`,
        }),
      ];
      return c.json({ quest: await takeStep(situation, 'REVISION_STARTED', { writes }) });
    },
  );

function criteriaNamed(criteria: Criterion[], ids: string[]): Criterion[] {
  if (ids.some((id) => !criteria.some((criterion) => criterion.id === id))) {
    throw invalidField('unmetCriteria', "must be among this quest's acceptance criteria");
  }
  return criteria.filter(({ id }) => ids.includes(id));
}

type Request = Pick<typeof revisions.$inferSelect, 'unmetCriteria' | 'description'> & {
  fileIds?: string[];
  unattached: AttachedFile[];
};

const inWords = ({ viewer }: Situation, { unmetCriteria, description }: Request) =>
  paragraphs(
    `${viewer.name} found these criteria unmet:`,
    unmetCriteria.map((each) => `• ${each.description}`).join('\n'),
    `They wrote: ${withoutPasswords(description)}`,
  );

async function askParty(situation: Situation, request: Request) {
  const { scope, quest } = situation;
  const deadline = after(scope.now, TIME_TO_REVISE);
  const { revision, writes } = newRevision(situation, { ...request, status: 'PENDING', deadline });
  const changed = await takeStep(situation, 'REVISION_REQUESTED', {
    set: { revisionCount: quest.revisionCount + 1 },
    writes: [
      ...writes,
      ...notifyOfQuest(situation, ['party'], {
        kind: 'REVISION_REQUESTED',
        text: `The client requested changes to “${quest.title}”.`,
        detail: paragraphs(
          inWords(situation, request),
          `Please submit again by ${deadlineIn(situation.timeZone, deadline)}. After that the review team is told. If you need longer, or are stuck, say so on the quest's page.`,
        ),
      }),
    ],
  });
  const message = `The party has your request and ${TIME_TO_REVISE / DAY} days to make the changes. We will tell you when the new version is delivered.`;
  return { outcome: 'REVISION' as const, message, quest: changed, revision };
}

async function escalate(situation: Situation, request: Request) {
  const { revision, writes } = newRevision(situation, {
    ...request,
    status: 'ESCALATED',
    deadline: null,
  });
  const changed = await takeStep(situation, 'ESCALATED', {
    writes: [
      ...writes,
      ...notifyOfQuest(situation, ['staff', 'party'], {
        kind: 'QUEST_ESCALATED',
        text: `“${situation.quest.title}” reached its revision limit and is escalated to the review team.`,
        detail: paragraphs(
          inWords(situation, request),
          'A senior decides what happens next. Nothing moves until then.',
        ),
      }),
    ],
  });
  return { outcome: 'ESCALATED' as const, message: ESCALATED_MESSAGE, quest: changed, revision };
}

function newRevision(
  { scope, viewer, quest }: Situation,
  {
    fileIds,
    unattached,
    ...request
  }: Request & Pick<typeof revisions.$inferSelect, 'status' | 'deadline'>,
) {
  const row = {
    ...request,
    id: newId(scope.now),
    questId: quest.id,
    isNewScope: false,
    createdAt: scope.now,
    resolvedAt: null,
  };
  return {
    revision: toRevision({ ...row, files: unattached.filter(({ id }) => fileIds?.includes(id)) }),
    writes: [
      scope.db.insert(revisions).values(row),
      ...attachFiles(scope, viewer, fileIds, {
        holder: 'REVISION',
        holderId: row.id,
        questId: quest.id,
      }),
    ],
  };
}
