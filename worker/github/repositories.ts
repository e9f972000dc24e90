import { and, eq, ne, not, or, sql, type SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import { repositoryNames } from '../../drizzle/checks.ts';
import { submissions } from '../../drizzle/submissions.ts';
import type { Statement } from '../platform/database/commit.ts';
import { insertFrom } from '../platform/database/bulk.ts';
import type { Database } from '../platform/database/drizzle.ts';
import { isLoopback, type Settings } from '../platform/settings.ts';

// A repository can be renamed or moved, so rows refer to it by a key: the first name that the guild
// knew it by. `repository_names` maps each of its names to that key, matched by GitHub's id.

/** A pull request, by its repository's key. */
export interface PullKey {
  repository: string;
  number: number;
}

export const keyOfRepository = (name: string): SQL<string> =>
  sql`coalesce((select repository from ${repositoryNames} where name = ${name.toLowerCase()}), ${name.toLowerCase()})`;

/**
 * Saves a repository's name. Put these writes before any that use its key. A former name is not
 * saved if another repository now has that name.
 */
export function saveRepositoryName(
  db: Database,
  id: number | undefined,
  fullName: string,
  { isTrusted = sql`true`, isFormer = false } = {},
): Statement[] {
  if (id === undefined) return [];
  const name = fullName.toLowerCase();
  const isAKey = sql`exists (select 1 from ${repositoryNames} where repository = ${name})`;
  // A new repository may take a name that another has left.
  const repository = sql`coalesce((select repository from ${repositoryNames} where github_id = ${id}),
    iif(${isAKey}, ${`${name}#${id}`}, ${name}))`;
  const moved = (column: SQLiteColumn) =>
    sql`iif(${column} = ${name}, ${keyOfRepository(name)}, ${column})`;
  return [
    insertFrom(
      db,
      repositoryNames,
      { name, githubId: id, repository },
      sql`(select 1) where ${isTrusted}`,
    ).onConflictDoUpdate({
      target: repositoryNames.name,
      set: { githubId: id, repository: sql`excluded.repository` },
      setWhere: isFormer ? sql`false` : ne(repositoryNames.githubId, id),
    }),
    // Corrects submissions that used the new name before the guild knew of it.
    db
      .update(submissions)
      .set({
        pullRepository: moved(submissions.pullRepository),
        pullOutside: sql`nullif(${moved(submissions.pullOutside)}, ${moved(submissions.pullRepository)})`,
      })
      .where(
        and(
          not(isAKey),
          or(eq(submissions.pullRepository, name), eq(submissions.pullOutside, name)),
        ),
      ),
  ];
}

/** The address of GitHub's website, worked out from GITHUB_API_URL. */
export const webUrlOf = ({ GITHUB_API_URL }: Settings): string =>
  new URL(GITHUB_API_URL).origin.replace('//api.', '//');

export interface GitHubAddress {
  /** `owner/name`, in lower case. */
  repository: string;
  /** Such as `pull` or `issues`. */
  kind?: string;
  number?: number;
}

/** Returns undefined for a link to another site. With a local stand-in for GitHub, github.com counts too. */
export function addressOnGitHub(settings: Settings, link: string): GitHubAddress | undefined {
  const url = URL.parse(link);
  const web = webUrlOf(settings);
  const hosts = [new URL(web).host, ...(isLoopback(web) ? ['github.com'] : [])];
  const [, owner = '', name = '', kind, number = ''] = url?.pathname.toLowerCase().split('/') ?? [];
  const repository = `${owner}/${name.replace(/\.git$/, '')}`;
  if (
    !url ||
    !hosts.includes(url.host.replace(/^www\./, '')) ||
    !/^[\w.-]+\/[\w.-]+$/.test(repository)
  )
    return undefined;
  return { repository, kind, number: /^[1-9]\d{0,9}$/.test(number) ? Number(number) : undefined };
}
