import { and, desc, eq, type SQL } from 'drizzle-orm';
import { submissions } from '../../../drizzle/submissions.ts';
import type { QuestStatus } from '../../../drizzle/vocabulary.ts';
import { keepComment } from '../../github/app/comment.ts';
import { openRepository, type OpenRepository } from '../../github/app/installation.ts';
import { withoutMentions } from '../../platform/input/fields.ts';
import { publicUrl } from '../../platform/mail/queue.ts';
import type { Scope } from '../../platform/scope.ts';
import type { Situation } from '../core/lifecycle/situation.ts';
import { isCounted } from '../core/pull-request.ts';
import type { SubmissionRow } from '../core/submissions.ts';
import { connectionFor } from './gate.ts';
import { isLatestOfQuest } from './joins.ts';

const STATES: Record<QuestStatus, string> = {
  OPEN: 'No longer being worked on here.',
  IN_PROGRESS: 'Back with the party for more work.',
  SUBMITTED: 'Waiting for senior review.',
  DELIVERED: 'Delivered. Waiting for the client to accept it or request changes.',
  REVISION_REQUESTED: 'The client has requested changes.',
  ESCALATED: 'With the review team.',
  COMPLETED: 'Complete.',
  CANCELLED: 'Cancelled.',
};

/** It holds the title, the criteria and the state, and nothing that a reviewer or a member wrote. */
export async function commentOn(
  { scope, quest, party, lastSubmission: work }: Situation,
  open: OpenRepository,
): Promise<void> {
  const connection = work && connectionFor(scope.settings, work);
  const { pullRepository: repository, pullNumber: number } = work ?? {};
  if (!connection || !repository || !number) return;
  if (!open.facts.private && !connection.commentsInPublic)
    return keepComment(scope, open, { repository, number }, null);
  // Where two quests name one pull request, the later has the comment.
  const [latest] = await selectSubmissionsOf(scope, repository, number)
    .orderBy(desc(submissions.id))
    .limit(1);
  if (latest?.id !== work.id) return;

  const status = work.partyId === party?.id ? quest.status : 'OPEN';
  const words = [
    `### [${literally(quest.title)}](${publicUrl(scope, `/quests/${quest.id}`)})`,
    `**${status === 'SUBMITTED' && work.awaitsChecks ? 'Goes to the client once its checks pass.' : STATES[status]}**`,
    'It is done when:',
    quest.acceptanceCriteria.map(({ description }) => `- ${literally(description)}`).join('\n'),
  ].join('\n\n');
  await keepComment(scope, open, { repository, number }, words);
}

/** Removes the comment from the pull request that `left` named, unless a quest is still there. */
export async function withdrawComment(scope: Scope, left: SubmissionRow): Promise<void> {
  const connection = connectionFor(scope.settings, left);
  const { pullRepository: repository, pullNumber: number } = left;
  if (!connection || !repository || !number) return;
  const [staying] = await selectSubmissionsOf(scope, repository, number, isLatestOfQuest).limit(1);
  if (!staying)
    await keepComment(scope, await openRepository(scope, connection), { repository, number }, null);
}

const selectSubmissionsOf = ({ db }: Scope, repository: string, number: number, which?: SQL) =>
  db
    .select({ id: submissions.id })
    .from(submissions)
    .where(
      and(
        eq(submissions.pullRepository, repository),
        eq(submissions.pullNumber, number),
        isCounted,
        which,
      ),
    );

/** Markdown shows it as typed, and it mentions nobody and no issue. */
const literally = (words: string) =>
  withoutMentions(words)
    .replace(/\s+/g, ' ')
    .replace(/[\\`*_~[\]<>&|]/g, '\\$&')
    .replaceAll('#', '#\u200b');
