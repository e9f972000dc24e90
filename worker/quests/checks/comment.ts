import { and, desc, eq, type SQL } from 'drizzle-orm';
import { submissions } from '../../../drizzle/submissions.ts';
import type { QuestStatus } from '../../../drizzle/vocabulary.ts';
import { setComment } from '../../github/app/comment.ts';
import { openRepository, type OpenRepository } from '../../github/app/installation.ts';
import type { PullKey } from '../../github/repositories.ts';
import { withoutMentions } from '../../platform/input/fields.ts';
import { publicUrl } from '../../platform/mail/queue.ts';
import type { Scope } from '../../platform/scope.ts';
import type { Situation } from '../core/lifecycle/situation.ts';
import { isCounted } from '../core/pull-request.ts';
import type { SubmissionRow } from '../core/submissions.ts';
import { connectedPullOf } from './gate.ts';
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

/** The comment gives the quest's title, criteria and status, and nothing that a reviewer or a member wrote. */
export async function updateComment(
  { scope, quest, party, lastSubmission: work }: Situation,
  open: OpenRepository,
): Promise<void> {
  const pull = work && connectedPullOf(scope.settings, work);
  if (!pull) return;
  if (!open.facts.private && !pull.connection.commentsInPublic)
    return setComment(scope, open, pull, null);
  // If two quests link to one pull request, the comment is about the later submission.
  const [latest] = await selectSubmissionsOf(scope, pull).orderBy(desc(submissions.id)).limit(1);
  if (latest?.id !== work.id) return;

  const status = work.partyId === party?.id ? quest.status : 'OPEN';
  const words = [
    `### [${escapeMarkdown(quest.title)}](${publicUrl(scope, `/quests/${quest.id}`)})`,
    `**${status === 'SUBMITTED' && work.awaitsChecks ? 'Goes to the client once its checks pass.' : STATES[status]}**`,
    'It is done when:',
    quest.acceptanceCriteria
      .map(({ description }) => `- ${escapeMarkdown(description)}`)
      .join('\n'),
  ].join('\n\n');
  await setComment(scope, open, pull, words);
}

/** Removes the comment from a pull request that a quest has left, unless some quest still links to it. */
export async function withdrawComment(scope: Scope, left: SubmissionRow): Promise<void> {
  const pull = connectedPullOf(scope.settings, left);
  if (!pull) return;
  const [staying] = await selectSubmissionsOf(scope, pull, isLatestOfQuest).limit(1);
  if (!staying) await setComment(scope, await openRepository(scope, pull.connection), pull, null);
}

const selectSubmissionsOf = ({ db }: Scope, { repository, number }: PullKey, which?: SQL) =>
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

/** Escapes text, so that Markdown shows it as typed and it mentions no person or issue. */
const escapeMarkdown = (words: string) =>
  withoutMentions(words)
    .replace(/\s+/g, ' ')
    .replace(/[\\`*_~[\]<>&|]/g, '\\$&')
    .replaceAll('#', '#\u200b');
