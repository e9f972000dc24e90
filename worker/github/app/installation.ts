import { eq } from 'drizzle-orm';
import * as z from 'zod';
import { githubConnections } from '../../../drizzle/checks.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Scope } from '../../platform/scope.ts';
import type { Settings } from '../../platform/settings.ts';
import { MINUTE } from '../../platform/time.ts';
import { saveRepositoryName } from '../repositories.ts';
import { GitHub, ignoreStatus, rateLimited, type GitHubError } from './client.ts';

export type InstalledRepository = Pick<
  typeof githubConnections.$inferSelect,
  'id' | 'githubId' | 'installationId' | 'pausedUntil'
>;

const repositoryAnswer = z.object({
  id: z.int(),
  full_name: z.string().max(200),
  private: z.boolean(),
});

export interface OpenRepository {
  github: GitHub;
  facts: z.infer<typeof repositoryAnswer>;
  /** The parameters that name the repository in GitHub's routes. */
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
    { installation_id: installationId, ...only },
  );
  return token;
}

/** Gets a token for a connected repository and reads it by its id, so a rename makes no difference. */
export async function openRepository(
  { settings, now }: Scope,
  connection: InstalledRepository,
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

/** Whether GitHub leads a name to this repository. A former name does, until another repository takes it. */
export async function hasName({ github, facts }: OpenRepository, name: string): Promise<boolean> {
  if (name === facts.full_name.toLowerCase()) return true;
  const found = await fetchRepository(github, name).catch(ignoreStatus(404));
  return found?.id === facts.id;
}

export const fetchRepository = (github: GitHub, name: string) =>
  github.ask(repositoryAnswer, 'GET /repos/{owner}/{repo}', partsOfName(name));

export function partsOfName(fullName: string): OpenRepository['at'] {
  const [owner = '', repo = ''] = fullName.split('/');
  return { owner, repo };
}

/** Saves the repository's present name, and whether it is private. */
export const saveRepository = (
  { db }: Scope,
  { id }: InstalledRepository,
  { facts }: OpenRepository,
): Statement[] => [
  ...saveRepositoryName(db, facts.id, facts.full_name),
  db
    .update(githubConnections)
    .set({ name: facts.full_name, isPrivate: facts.private })
    .where(eq(githubConnections.id, id)),
];

/** GitHub limits a whole installation, so a rate limit pauses all of that installation's repositories. */
export const pauseIfRateLimited = (
  { db }: Scope,
  { installationId }: InstalledRepository,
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
