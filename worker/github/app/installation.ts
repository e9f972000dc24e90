import { eq } from 'drizzle-orm';
import * as z from 'zod';
import { githubConnections } from '../../../drizzle/checks.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Scope } from '../../platform/scope.ts';
import type { Settings } from '../../platform/settings.ts';
import { MINUTE } from '../../platform/time.ts';
import { learnRepository } from '../repositories.ts';
import { GitHub, nothingOn, rateLimited, type GitHubError } from './client.ts';

export type Installed = Pick<
  typeof githubConnections.$inferSelect,
  'id' | 'githubId' | 'installationId' | 'pausedUntil'
>;

export const repositoryAnswer = z.object({
  id: z.int(),
  full_name: z.string().max(200),
  private: z.boolean(),
});

export interface OpenRepository {
  github: GitHub;
  facts: z.infer<typeof repositoryAnswer>;
  /** For a route's parameters. */
  at: { owner: string; repo: string };
}

/** Tokens last an hour. Octokit's own cache shares a promise among requests, which Workers does not allow. */
const tokens = new Map<string, { token: string; renewAt: number }>();
const MOST_TOKENS = 500;

/** The installation's token for some of its repositories, and for no others. */
export async function tokenOfInstallation(
  settings: Settings,
  installationId: number,
  only: { repository_ids: number[] } | { repositories: string[] },
): Promise<string> {
  const app = await GitHub.asApp(settings);
  const { token } = await app.ask(
    z.object({ token: z.string() }),
    'POST /app/installations/{installation_id}/access_tokens',
    {
      installation_id: installationId,
      ...only,
    },
  );
  return token;
}

/** Found by its id, so a new name makes no difference. */
export async function openRepository(
  { settings, now }: Scope,
  connection: Installed,
): Promise<OpenRepository> {
  const { id, githubId, installationId, pausedUntil } = connection;
  if (pausedUntil && pausedUntil > now) throw rateLimited(pausedUntil);
  const key = `${id} ${installationId}`;
  let kept = tokens.get(key);
  if (!kept || kept.renewAt < Date.now()) {
    const token = await tokenOfInstallation(settings, installationId, {
      repository_ids: [githubId],
    });
    if (tokens.size >= MOST_TOKENS) tokens.clear();
    tokens.set(key, (kept = { token, renewAt: Date.now() + 50 * MINUTE }));
  }
  const github = await GitHub.with(settings, kept.token);
  const facts = await github
    .ask(repositoryAnswer, 'GET /repositories/{id}', { id: githubId })
    .catch((error: unknown) => {
      tokens.delete(key);
      throw error;
    });
  return { github, facts, at: partsOfName(facts.full_name) };
}

/** A former name leads to its repository only until another takes it. */
export async function answersTo({ github, facts }: OpenRepository, name: string): Promise<boolean> {
  if (name === facts.full_name.toLowerCase()) return true;
  const found = await github
    .ask(repositoryAnswer, 'GET /repos/{owner}/{repo}', partsOfName(name))
    .catch(nothingOn(404));
  return found?.id === facts.id;
}

export function partsOfName(fullName: string): OpenRepository['at'] {
  const [owner = '', repo = ''] = fullName.split('/');
  return { owner, repo };
}

/** Keeps what opening it showed: its present name, and whether it is public. */
export const noteRepository = (
  { db }: Scope,
  { id }: Installed,
  { facts }: OpenRepository,
): Statement[] => [
  ...learnRepository(db, facts.id, facts.full_name),
  db
    .update(githubConnections)
    .set({ name: facts.full_name, isPrivate: facts.private })
    .where(eq(githubConnections.id, id)),
];

/** A rate limit is the installation's, so it pauses each of its repositories. */
export const noteFailure = (
  { db }: Scope,
  { installationId }: Installed,
  { limitedUntil }: GitHubError,
): Statement[] =>
  limitedUntil
    ? [
        db
          .update(githubConnections)
          .set({ pausedUntil: limitedUntil })
          .where(eq(githubConnections.installationId, installationId)),
      ]
    : [];
