import { and, eq, or, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { companies } from '../../../drizzle/accounts.ts';
import { githubConnections, pullRequests } from '../../../drizzle/checks.ts';
import { submissions } from '../../../drizzle/submissions.ts';
import { guardKnownCompany } from '../../accounts/companies/affiliation.ts';
import { companyShape, guardSameAccess, type User } from '../../accounts/user.ts';
import { allow } from '../../accounts/viewer.ts';
import { audit } from '../../platform/audit.ts';
import { commit, onlyRow } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guard } from '../../platform/database/guards.ts';
import { conflict, forbidden, invalidField, notFound } from '../../platform/errors.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { nextCursorShape, pageQuery, readNewestFirst } from '../../platform/http/paging.ts';
import { newId } from '../../platform/ids.ts';
import { blankable, identifier, instant, text } from '../../platform/input/fields.ts';
import { jsonBody, queryString } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import type { Settings } from '../../platform/settings.ts';
import { addressOnGitHub, keyOfRepository, saveRepositoryName, webUrlOf } from '../repositories.ts';
import { eraseRepository } from '../retention.ts';
import { GitHub, ignoreStatus, refuseIfGitHubFails, requireApp, spendOnGitHub } from './client.ts';
import { fetchRepository, partsOfName, tokenOfInstallation } from './installation.ts';
import { isStillSynced, queueSync } from './sync-queue.ts';

const connectionShape = z
  .object({
    id: z.string(),
    name: z.string().describe('`owner/name`'),
    company: companyShape.nullable().describe("Null for the guild's own"),
    isPrivate: z.boolean(),
    commentsInPublic: z
      .boolean()
      .describe('Whether pull requests get the comment even while it is public'),
    createdAt: instant,
  })
  .meta({ id: 'GitHubConnection' });

export type GitHubConnection = z.infer<typeof connectionShape>;

const connectionAnswer = z.object({ connection: connectionShape });
const owners = allow('COMPANY', 'ADMIN');

export const repositoryField = text(300).describe('Its address, or `owner/name`');

export const connectionRoutes = new Hono<Scoped>()
  .get(
    '/github/connections',
    describe("List the repositories that the App reads for one's company. An admin sees all", {
      200: z.object({ connections: z.array(connectionShape), nextCursor: nextCursorShape }),
    }),
    owners,
    queryString(pageQuery),
    async (c) => {
      requireApp(c.env);
      const page = c.req.valid('query');
      const { rows, nextCursor } = await readNewestFirst(githubConnections.id, page, (isOnPage) =>
        selectConnections(c.env.db, and(isConnectionOf(c.var.viewer), isOnPage)),
      );
      return c.json({ connections: rows, nextCursor });
    },
  )
  .post(
    '/admin/github/connections',
    describe('Connect a repository on which the App is installed, vouching for its owner', {
      201: connectionAnswer,
    }),
    allow('ADMIN'),
    jsonBody(
      z.object({
        repository: repositoryField,
        companyId: blankable(identifier).describe(
          "Without one, it serves the guild's own quests and tutorials",
        ),
      }),
    ),
    async (c) => {
      requireApp(c.env);
      const { repository, companyId = null } = c.req.valid('json');
      const name = nameOfRepository(c.env.settings, repository);
      await spendOnGitHub(c.env, c.var.viewer);
      const connection = await connectRepository(c.env, c.var.viewer, name, companyId).catch(
        refuseIfGitHubFails,
      );
      return c.json({ connection }, 201);
    },
  )
  .patch(
    '/github/connections/:id',
    describe("Choose whether a public repository's pull requests get the comment", {
      200: connectionAnswer,
    }),
    owners,
    jsonBody(z.object({ commentsInPublic: z.boolean() })),
    async (c) => {
      const [{ db }, { viewer }] = [c.env, c.var];
      const { repository, ...connection } = await loadConnection(c.env, viewer, c.req.param('id'));
      const choice = c.req.valid('json');
      if (choice.commentsInPublic && connection.company && !viewer.company)
        throw forbidden("Only the client can choose to have its quests' criteria shown in public.");
      const hasComment = sql`${submissions.pullNumber} in (select number from ${pullRequests}
        where repository = ${repository} and comment_digest is not null)`;
      await commit(c.env, [
        db.update(githubConnections).set(choice).where(eq(githubConnections.id, connection.id)),
        ...queueSync(
          c.env,
          and(eq(submissions.pullRepository, repository), or(isStillSynced, hasComment)),
        ),
      ]);
      return c.json({ connection: { ...connection, ...choice } });
    },
  )
  .delete(
    '/github/connections/:id',
    describe('Disconnect a repository. Receipts keep what they say', { 200: messageAnswer }),
    owners,
    async (c) => {
      const [{ db }, { viewer }] = [c.env, c.var];
      const { id, name, repository } = await loadConnection(c.env, viewer, c.req.param('id'));
      await commit(c.env, [
        db.delete(githubConnections).where(eq(githubConnections.id, id)),
        ...eraseRepository(db, repository),
        ...audit(c.env, viewer, {
          action: 'REPOSITORY_DISCONNECTED',
          subject: { type: 'REPOSITORY', id, name },
        }),
      ]);
      return c.json({
        message: `The guild no longer reads ${name}. You can uninstall the App on GitHub too.`,
      });
    },
  );

const isConnectionOf = ({ company }: User): SQL | undefined =>
  company ? eq(githubConnections.companyId, company.id) : undefined;

const columns = {
  id: githubConnections.id,
  name: githubConnections.name,
  company: { id: companies.id, name: companies.name },
  isPrivate: githubConnections.isPrivate,
  commentsInPublic: githubConnections.commentsInPublic,
  createdAt: githubConnections.createdAt,
};

const joinsCompany = eq(companies.id, githubConnections.companyId);

const selectConnections = (db: Database, where: SQL | undefined) =>
  db.select(columns).from(githubConnections).leftJoin(companies, joinsCompany).where(where);

async function loadConnection({ db }: Scope, viewer: User, id: string) {
  const [connection] = await db
    .select({ ...columns, repository: githubConnections.repository })
    .from(githubConnections)
    .leftJoin(companies, joinsCompany)
    .where(and(eq(githubConnections.id, id), isConnectionOf(viewer)));
  if (!connection) throw notFound('That connection');
  return connection;
}

export function nameOfRepository(settings: Settings, typed: string): string {
  const link = /^https?:/i.test(typed)
    ? typed
    : `${webUrlOf(settings)}/${typed.replace(/^(www\.)?github\.com\//i, '')}`;
  const address = addressOnGitHub(settings, link);
  if (!address) throw invalidField('repository', `must be like ${webUrlOf(settings)}/owner/name`);
  return address.repository;
}

/**
 * GitHub itself says which installation covers the repository, so no id that a person supplies is
 * used. `provenId` is the repository that the person has shown to be theirs, in case another has
 * just taken its name.
 */
export async function connectRepository(
  scope: Scope,
  viewer: User,
  name: string,
  companyId: string | null,
  provenId?: number,
): Promise<GitHubConnection> {
  const { db, now, settings } = scope;
  const at = partsOfName(name);
  const app = await GitHub.asApp(settings);
  const installation = await app
    .ask(z.object({ id: z.int() }), 'GET /repos/{owner}/{repo}/installation', at)
    .catch(ignoreStatus(404));
  if (!installation) throw notInstalled();
  const token = await tokenOfInstallation(settings, installation.id, { repositories: [at.repo] });
  const facts = await fetchRepository(await GitHub.with(settings, token), name);
  if ((provenId ?? facts.id) !== facts.id) throw notInstalled();

  const [id, repository] = [newId(now), keyOfRepository(facts.full_name)];
  const isThisRepository = eq(githubConnections.repository, repository);
  const isSameCompany = sql`${githubConnections.companyId} is ${companyId}`;
  const current = {
    name: facts.full_name,
    installationId: installation.id,
    isPrivate: facts.private,
    pausedUntil: null,
  };
  const writes = [
    guardSameAccess(viewer),
    ...saveRepositoryName(db, facts.id, facts.full_name),
    guard(
      'not_connected_elsewhere',
      sql`not exists (select 1 from ${githubConnections} where ${isThisRepository} and not ${isSameCompany})`,
      () =>
        conflict(
          'CONNECTED_ELSEWHERE',
          'This repository is connected for another company. A guild admin can disconnect it.',
        ),
    ),
    db
      .insert(githubConnections)
      .values({ ...current, id, repository, githubId: facts.id, companyId, createdAt: now })
      .onConflictDoUpdate({ target: githubConnections.repository, set: current }),
    ...queueSync(scope, eq(submissions.pullRepository, repository)),
    ...audit(scope, viewer, {
      action: 'REPOSITORY_CONNECTED',
      subject: { type: 'REPOSITORY', id, name: facts.full_name },
    }),
    guardKnownCompany,
  ];
  return commit(scope, writes, selectConnections(db, isThisRepository)).then(onlyRow);
}

const notInstalled = () =>
  conflict('NOT_INSTALLED', 'The App is not installed on that repository. Install it there first.');
