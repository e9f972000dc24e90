import { and, eq, sql } from 'drizzle-orm';
import * as z from 'zod';
import { pullRequests } from '../../../drizzle/checks.ts';
import { commit } from '../../platform/database/commit.ts';
import type { Scope } from '../../platform/scope.ts';
import { sealOf, sha256 } from '../../platform/secrets.ts';
import { after, MINUTE } from '../../platform/time.ts';
import type { PullKey } from '../repositories.ts';
import { ignoreStatus } from './client.ts';
import type { OpenRepository } from './installation.ts';

const commentAnswer = z.object({ id: z.int(), body: z.string().nullish() });

/** Stored as the digest while a write is under way. If its answer is lost, the next sync writes again. */
const WRITE_UNDER_WAY = '';

/** Posts or edits the guild's one comment on a pull request, if its words have changed. Null deletes it. */
export async function setComment(
  scope: Scope,
  { github, at }: OpenRepository,
  { repository, number }: PullKey,
  words: string | null,
): Promise<void> {
  const { db, now, settings } = scope;
  // The marker is signed, so nobody can put it in a comment of their own before the guild has
  // posted.
  const marker = `<!-- guildhall ${sealOf(settings.JWT_SECRET, 'comment', `${repository} ${number}`).slice(0, 22)} -->`;
  const body = words && `${words}\n\n${marker}`;
  const commentDigest = body && sha256(body);
  const isThisPull = and(eq(pullRequests.repository, repository), eq(pullRequests.number, number));
  const [held] = await commit(
    scope,
    [],
    db
      .update(pullRequests)
      .set({ commentingUntil: after(now, 2 * MINUTE), commentDigest: WRITE_UNDER_WAY })
      .where(
        and(
          isThisPull,
          sql`${pullRequests.commentDigest} is not ${commentDigest} and coalesce(${pullRequests.commentingUntil}, '') < ${now}`,
        ),
      )
      .returning({ commentId: pullRequests.commentId }),
  );
  if (!held) return;

  const comments = '/repos/{owner}/{repo}/issues/{issue_number}/comments';
  const ofPull = { ...at, issue_number: number };
  const comment = '/repos/{owner}/{repo}/issues/comments/{comment_id}';
  const write = async () => {
    // An earlier try may have posted the comment and lost GitHub's answer.
    const known =
      held.commentId ??
      (await github.list(commentAnswer, `GET ${comments}`, ofPull)).find((each) =>
        each.body?.includes(marker),
      )?.id;
    if (body === null) {
      if (known !== undefined)
        await github
          .ask(z.unknown(), `DELETE ${comment}`, { ...at, comment_id: known })
          .catch(ignoreStatus(404));
      return null;
    }
    const edited =
      known === undefined
        ? undefined
        : await github
            .ask(commentAnswer, `PATCH ${comment}`, { ...at, comment_id: known, body })
            .catch(ignoreStatus(404));
    return edited ?? github.ask(commentAnswer, `POST ${comments}`, { ...ofPull, body });
  };
  const settle = (outcome: Partial<typeof pullRequests.$inferInsert>) =>
    commit(scope, [
      db
        .update(pullRequests)
        .set({ ...outcome, commentingUntil: null })
        .where(isThisPull),
    ]);
  try {
    await settle({ commentId: (await write())?.id ?? null, commentDigest });
  } catch (error) {
    await settle({ commentId: null });
    throw error;
  }
}
