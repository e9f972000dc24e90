import { and, eq, sql } from 'drizzle-orm';
import * as z from 'zod';
import { githubConnections } from '../../../drizzle/checks.ts';
import type { User } from '../../accounts/user.ts';
import {
  ignoreStatus,
  refuseIfGitHubFails,
  requireApp,
  spendOnGitHub,
} from '../../github/app/client.ts';
import { hasName, openRepository } from '../../github/app/installation.ts';
import { addressOnGitHub, keyOfRepository, webUrlOf } from '../../github/repositories.ts';
import { invalidField } from '../../platform/errors.ts';
import { shorten } from '../../platform/input/fields.ts';
import type { Scope } from '../../platform/scope.ts';
import { LONGEST } from '../core/terms.ts';

const issueAnswer = z.object({
  title: z.string(),
  body: z.string().nullish(),
  pull_request: z.unknown().optional(),
});

const TASK = /^[ \t]*[-*+] \[[ xX]\] +(\S.*)$/gm;

const notConnected = () =>
  invalidField('issueUrl', 'must be in a repository that you have connected');

/**
 * Drafts a brief from a GitHub issue, with its task list as the criteria. The repository must be
 * connected for the viewer's company, or for the guild if the viewer is an admin.
 */
export async function briefOfIssue(scope: Scope, viewer: User, issueUrl: string) {
  const { db, settings } = scope;
  requireApp(scope);
  const { repository, kind, number } = addressOnGitHub(settings, issueUrl) ?? {};
  if (!repository || kind !== 'issues' || !number)
    throw invalidField('issueUrl', `must be like ${webUrlOf(settings)}/owner/name/issues/12`);
  const [connection] = await db
    .select()
    .from(githubConnections)
    .where(
      and(
        eq(githubConnections.repository, keyOfRepository(repository)),
        sql`${githubConnections.companyId} is ${viewer.company?.id ?? null}`,
      ),
    );
  if (!connection) throw notConnected();

  await spendOnGitHub(scope, viewer);
  const open = await openRepository(scope, connection).catch(refuseIfGitHubFails);
  if (!(await hasName(open, repository).catch(refuseIfGitHubFails))) throw notConnected();
  const { github, at } = open;
  const issue = await github
    .ask(issueAnswer, 'GET /repos/{owner}/{repo}/issues/{issue_number}', {
      ...at,
      issue_number: number,
    })
    .catch(ignoreStatus(404, 410))
    .catch(refuseIfGitHubFails);
  if (!issue || issue.pull_request)
    throw invalidField('issueUrl', 'names no issue in that repository');

  const repoUrl = `${webUrlOf(settings)}/${at.owner}/${at.repo}`;
  const source = `From ${repoUrl}/issues/${number}`;
  const body = (issue.body ?? '').toWellFormed().replace(/\r\n?/g, '\n').replaceAll('\0', '');
  return {
    title: shorten(issue.title.toWellFormed(), LONGEST.title),
    description:
      `${shorten(body.trim(), LONGEST.description - source.length - 2)}\n\n${source}`.trim(),
    acceptanceCriteria: [...body.matchAll(TASK)]
      .slice(0, 30)
      .map(([, task = '']) => shorten(task.trim(), LONGEST.criterion)),
    repoUrl,
  };
}
