import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { githubAccounts } from '../../../drizzle/checks.ts';
import { guardSameAccess, type User } from '../../accounts/user.ts';
import { allow, refusesApiKeys, signedIn } from '../../accounts/viewer.ts';
import { commit, violates } from '../../platform/database/commit.ts';
import { notFound, Refusal } from '../../platform/errors.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { blankable, text } from '../../platform/input/fields.ts';
import { jsonBody, queryString } from '../../platform/input/validation.ts';
import { publicUrl } from '../../platform/mail/queue.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import type { Settings } from '../../platform/settings.ts';
import { webUrlOf } from '../repositories.ts';
import { GitHub, GitHubError, hasApp, ignoreStatus, spendOnGitHub } from './client.ts';
import { connectRepository, nameOfRepository, repositoryField } from './connections.ts';
import { fetchRepository, partsOfName } from './installation.ts';
import { makeState, readState } from './state-parameter.ts';

// A proof is a sign-in at GitHub. A member proves which account is theirs, and a client that they
// are an admin of a repository. The person's token is used once and is never stored.

/** How a proof ended. The page that the person comes back to gets it as the `github` parameter. */
export type ProofOutcome =
  | 'connected'
  | 'linked'
  | 'declined'
  | 'expired'
  | 'not-admin'
  | 'not-installed'
  | 'taken'
  | 'unreachable';

const CALLBACK = '/api/github/callback';

export const hasGitHubSignIn = (settings: Settings): boolean =>
  hasApp(settings) && settings.GITHUB_APP_CLIENT_ID !== undefined;

export const callbackUrlOf = (scope: Scope): string => publicUrl(scope, CALLBACK);

const provers = allow('COMPANY', 'ADVENTURER');

export const proofRoutes = new Hono<Scoped>()
  .post(
    '/github/proofs',
    describe(
      "Begin to show that a repository is one's company's, or, for a member, which GitHub account is theirs",
      {
        200: z.object({ url: z.string().describe('Where to send the browser') }),
      },
    ),
    provers,
    refusesApiKeys,
    jsonBody(z.object({ repository: blankable(repositoryField) })),
    (c) => {
      const [{ settings }, { viewer }] = [c.env, c.var];
      if (!hasGitHubSignIn(settings)) throw notFound('Signing in at GitHub');
      const repository = viewer.company
        ? nameOfRepository(settings, c.req.valid('json').repository ?? '')
        : '';
      const query = new URLSearchParams({
        client_id: settings.GITHUB_APP_CLIENT_ID ?? '',
        redirect_uri: callbackUrlOf(c.env),
        state: makeState(c.env, viewer, 'github proof', repository),
      });
      return c.json({ url: `${webUrlOf(settings)}/login/oauth/authorize?${query.toString()}` });
    },
  )
  .get(
    '/github/callback',
    describe('Where GitHub sends the browser back', { 302: null }),
    provers,
    refusesApiKeys,
    queryString(z.object({ code: blankable(text(500)), state: blankable(text(1000)) })),
    async (c) => {
      const { viewer } = c.var;
      if (!hasGitHubSignIn(c.env.settings)) throw notFound('Signing in at GitHub');
      const outcome = await prove(c.env, viewer, c.req.valid('query')).catch(outcomeOfFailure);
      return c.redirect(`${viewer.company ? '/company/github' : '/account'}?github=${outcome}`);
    },
  )
  .get(
    '/users/self/github',
    describe("Read one's linked GitHub account", {
      200: z.object({ login: z.string().nullable() }),
    }),
    signedIn,
    async (c) => {
      const [account] = await c.env.db
        .select()
        .from(githubAccounts)
        .where(eq(githubAccounts.userId, c.var.viewer.id));
      return c.json({ login: account?.login ?? null });
    },
  )
  .delete(
    '/users/self/github',
    describe("Unlink one's GitHub account", { 200: messageAnswer }),
    signedIn,
    async (c) => {
      await commit(c.env, [
        c.env.db.delete(githubAccounts).where(eq(githubAccounts.userId, c.var.viewer.id)),
      ]);
      return c.json({ message: 'Your GitHub account is no longer linked.' });
    },
  );

async function prove(
  scope: Scope,
  viewer: User,
  { code, state = '' }: { code?: string; state?: string },
): Promise<ProofOutcome> {
  const { db } = scope;
  const repository = readState(scope, viewer, 'github proof', state);
  if (repository === undefined || Boolean(repository) !== Boolean(viewer.company)) return 'expired';
  if (!code) return 'declined';
  await spendOnGitHub(scope, viewer);
  const github = await signInWith(scope, code);
  if (!github) return 'expired';
  const { id: githubId, login } = await github.ask(
    z.object({ id: z.int(), login: z.string().max(100) }),
    'GET /user',
  );

  if (!viewer.company) {
    await commit(scope, [
      guardSameAccess(viewer),
      db
        .insert(githubAccounts)
        .values({ userId: viewer.id, githubId, login })
        .onConflictDoUpdate({ target: githubAccounts.userId, set: { githubId, login } }),
    ]);
    return 'linked';
  }
  // The token reaches only repositories that both the person and the App can see, so the two causes
  // look the same.
  const found = await fetchRepository(github, repository).catch(ignoreStatus(403, 404));
  if (!found) return 'not-installed';
  const access = await github
    .ask(
      z.object({ permission: z.string() }),
      'GET /repos/{owner}/{repo}/collaborators/{username}/permission',
      { ...partsOfName(repository), username: login },
    )
    .catch(ignoreStatus(403, 404));
  if (access?.permission !== 'admin') return 'not-admin';
  await connectRepository(scope, viewer, found.full_name, viewer.company.id, found.id);
  return 'connected';
}

/** GitHub answers a code that is spent or wrong with 200 and no token. */
async function signInWith(scope: Scope, code: string): Promise<GitHub | undefined> {
  const { settings } = scope;
  const github = await GitHub.with(settings);
  const { access_token: token } = await github.ask(
    z.object({ access_token: z.string().optional() }),
    `POST ${webUrlOf(settings)}/login/oauth/access_token`,
    {
      headers: { accept: 'application/json' },
      client_id: settings.GITHUB_APP_CLIENT_ID,
      client_secret: settings.GITHUB_APP_CLIENT_SECRET,
      redirect_uri: callbackUrlOf(scope),
      code,
    },
  );
  return token ? GitHub.with(settings, token) : undefined;
}

function outcomeOfFailure(error: unknown): ProofOutcome {
  if (error instanceof GitHubError) return 'unreachable';
  if (violates(error, 'github_accounts')) return 'taken';
  if (error instanceof Refusal && error.status === 409)
    return error.code === 'NOT_INSTALLED' ? 'not-installed' : 'taken';
  throw error;
}
