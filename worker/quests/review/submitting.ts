import { and, eq, inArray, isNotNull, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { reviewTakes, submissions } from '../../../drizzle/submissions.ts';
import { attachFiles } from '../../files/attaching.ts';
import { fileIdsField } from '../../files/file.ts';
import { hasApp, spendOnGitHub } from '../../github/app/client.ts';
import { queueSync } from '../../github/app/sync-queue.ts';
import { addressOnGitHub } from '../../github/repositories.ts';
import { notify, paragraphs } from '../../notifications/notify.ts';
import { inBackground } from '../../platform/background/jobs.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { describe } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { clearable, optionalText, webLink } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { deadlineIn } from '../../platform/time-zones.ts';
import { recordMerge } from '../checks/after-delivery.ts';
import { withdrawComment } from '../checks/comment.ts';
import {
  connectionFor,
  currentChecks,
  isGateOn,
  isSamePull,
  pullColumnsFor,
} from '../checks/gate.ts';
import { lookForHeldChecks } from '../checks/held-checks.ts';
import { announceRedelivery } from '../checks/redelivery.ts';
import { warnOfMembers, withoutMembers } from '../core/anonymity.ts';
import { wrongState } from '../core/lifecycle/permissions.ts';
import { actingOn, type Situation } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { guardChecksPassed } from '../core/pull-request.ts';
import { LONGEST } from '../core/terms.ts';
import { questAnswer, type Quest } from '../core/viewing/quest.ts';

const work = z.object({
  url: webLink,
  notes: optionalText(LONGEST.notes),
  previewUrl: clearable(webLink).optional().describe('Where the client can try it'),
  howToCheck: optionalText(LONGEST.notes).describe('Steps for a client who is not technical'),
  howToGoLive: optionalText(LONGEST.notes).describe('For the handover'),
  fileIds: fileIdsField,
});
type Work = z.infer<typeof work>;

export const submittingRoutes = new Hono<Scoped>()
  .post(
    '/quests/:id/submit',
    describe('Hand in the work, or a revision of it', { 200: questAnswer }),
    ...actingOn('submit'),
    jsonBody(work),
    async (c) => c.json({ quest: await submit(c.var.situation, c.req.valid('json')) }),
  )
  .patch(
    '/quests/:id/submission',
    describe('Correct the latest submission, until a senior has decided it', { 200: questAnswer }),
    ...actingOn('submit'),
    jsonBody(work.partial()),
    async (c) => {
      const [{ situation }, given] = [c.var, c.req.valid('json')];
      const quest = await correct(situation, given);
      const left = situation.lastSubmission;
      if (left && given.url && given.url !== left.url)
        inBackground(c, [(scope) => withdrawComment(scope, left)]);
      return c.json({ quest });
    },
  );

function submit(situation: Situation, given: Work): Promise<Quest> {
  const { scope, viewer, quest, party } = situation;
  const { db, now } = scope;
  const { url, fileIds } = given;
  const id = newId(now);
  const words = forTheClient(situation, given);
  if (!party) throw wrongState(quest);
  const { goesTo, checks } = routeOf(situation, url);
  const news = {
    client: () => announceRedelivery(situation, { ...words, url }),
    checks: () =>
      notifyOfQuest(situation, ['party'], {
        kind: 'QUEST_SUBMITTED',
        text: `“${quest.title}” goes to the client once its checks pass.`,
      }),
    senior: () => announceSubmission(situation),
  };
  return takeStep(situation, goesTo === 'client' ? 'RESUBMITTED' : 'SUBMITTED', {
    writes: [
      db.insert(submissions).values({
        id,
        questId: quest.id,
        questVersion: quest.version + 1,
        partyId: party.id,
        url,
        ...words,
        createdAt: now,
        ...pullColumnsFor(scope.settings, url, quest.repoUrl),
        ...(goesTo === 'client' && { ...checks, deliveredAt: now }),
        awaitsChecks: goesTo === 'checks',
        awaitsDigest: quest.tutorial !== null,
      }),
      ...attachFiles(scope, viewer, fileIds, {
        holder: 'SUBMISSION',
        holderId: id,
        questId: quest.id,
      }),
      ...followLink(situation, id, url),
      ...(goesTo === 'client' && checks.recordedCommit
        ? [guardChecksPassed(id, checks.recordedCommit)]
        : []),
      ...news[goesTo](),
    ],
  });
}

/** A correction raises the quest's version, so a review sent from the page as it was is refused. */
async function correct(situation: Situation, { fileIds, ...given }: Partial<Work>): Promise<Quest> {
  const { scope, viewer, quest, lastSubmission: last } = situation;
  if (quest.status !== 'SUBMITTED' || !last) throw wrongState(quest);
  const { url = last.url } = given;
  const isMoved = url !== last.url;
  if (isMoved && hasApp(scope.settings)) await spendOnGitHub(scope, viewer);
  // No senior has reviewed the new link, so passing checks must not deliver it.
  const moved = isMoved && {
    ...pullColumnsFor(scope.settings, url, quest.repoUrl),
    mergedAt: null,
    mergedCommit: null,
    awaitsChecks: false,
  };
  const takers = scope.db
    .select({ id: reviewTakes.userId })
    .from(reviewTakes)
    .where(eq(reviewTakes.questId, quest.id));
  return takeStep(situation, 'SUBMISSION_CORRECTED', {
    writes: [
      scope.db
        .update(submissions)
        .set({ url, ...forTheClient(situation, given), ...moved })
        .where(eq(submissions.id, last.id)),
      ...attachFiles(scope, viewer, fileIds, {
        holder: 'SUBMISSION',
        holderId: last.id,
        questId: quest.id,
      }),
      ...(isMoved ? followLink(situation, last.id, url) : []),
      ...(isMoved && last.awaitsChecks ? announceSubmission(situation) : []),
      ...notify(scope, inArray(users.id, takers), {
        kind: 'SUBMISSION_CORRECTED',
        text: `The party has corrected its submission to “${quest.title}”, which you have taken. Look at it again.`,
        questId: quest.id,
      }),
    ],
  });
}

/** Starts following a linked pull request. Goes after the statement that saves the link. */
function followLink({ scope }: Situation, id: string, url: string): Statement[] {
  if (addressOnGitHub(scope.settings, url)?.kind !== 'pull') return [];
  const isIt = and(eq(submissions.id, id), isNotNull(submissions.pullRepository));
  return [
    recordMerge(scope, isIt),
    ...queueSync(scope, isIt),
    ...lookForHeldChecks(scope, sql`(select pull_repository from ${submissions} where ${isIt})`),
  ];
}

function forTheClient(
  situation: Situation,
  { url, notes, previewUrl, howToCheck, howToGoLive }: Partial<Work>,
) {
  if (situation.quest.companyId) warnOfMembers(situation, [url, previewUrl].join(' '));
  const unnamed = (words?: string | null) =>
    words && situation.quest.companyId ? withoutMembers(situation, words) : words;
  return {
    previewUrl,
    notes: unnamed(notes),
    howToCheck: unnamed(howToCheck),
    howToGoLive: unnamed(howToGoLive),
  };
}

/** A whole class hands in its tutorials at once, so staff are mailed a digest of those. */
const announceSubmission = (situation: Situation): Statement[] =>
  notifyOfQuest(situation, ['staff', 'party'], {
    kind: 'QUEST_SUBMITTED',
    text: `“${situation.quest.title}” is waiting for senior review.`,
    isInboxOnly: situation.quest.tutorial !== null,
    detail: paragraphs(
      `${situation.viewer.name} handed it in, for ${situation.quest.company?.name ?? 'the guild'}.`,
      situation.quest.deadline &&
        `It is due on ${deadlineIn(situation.timeZone, situation.quest.deadline)}.`,
      'It goes no further until a senior passes or returns it.',
    ),
  });

/**
 * Decides who gets the submission next. Only a revision can skip the senior, and while checks are
 * tracked it must be the same pull request that the senior passed.
 */
function routeOf(
  { scope: { settings }, quest, lastSubmission: last, reviewRevisions }: Situation,
  url: string,
) {
  if (quest.status !== 'REVISION_REQUESTED' || reviewRevisions || !last)
    return { goesTo: 'senior' } as const;
  const checks = currentChecks(settings, last);
  if (!isGateOn(settings, last)) return { goesTo: 'client', checks } as const;
  if (!isSamePull(settings, url, last) || checks.recordedChecks === 'NONE')
    return { goesTo: 'senior' } as const;
  // With the GitHub App, ask GitHub before delivering, since the webhook of a push may have been lost.
  const hasPassed = checks.recordedChecks === 'PASSED' && !connectionFor(settings, last);
  return { goesTo: hasPassed ? 'client' : 'checks', checks } as const;
}
