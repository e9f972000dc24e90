import { and, eq, ne, not, or, sql, type SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import { repositoryNames } from '../../drizzle/checks.ts';
import { submissions } from '../../drizzle/submissions.ts';
import type { Statement } from '../platform/database/commit.ts';
import { insertFrom } from '../platform/database/bulk.ts';
import type { Database } from '../platform/database/drizzle.ts';
import { isLoopback, type Settings } from '../platform/settings.ts';

// A repository can be renamed or moved, so rows hold a key: the first name under which we knew it.
// Every name that it has had leads to that key, by way of GitHub's id.

export const keyOfRepository = (name: string): SQL<string> =>
  sql`coalesce((select repository from ${repositoryNames} where name = ${name.toLowerCase()}), ${name.toLowerCase()})`;

/** Goes before whatever uses the key. A former name is not taken from a repository that has it. */
export function learnRepository(
  db: Database,
  id: number | undefined,
  fullName: string,
  { isHeard = sql`true`, isFormer = false } = {},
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
      sql`(select 1) where ${isHeard}`,
    ).onConflictDoUpdate({
      target: repositoryNames.name,
      set: { githubId: id, repository: sql`excluded.repository` },
      setWhere: isFormer ? sql`false` : ne(repositoryNames.githubId, id),
    }),
    // For work that was handed in under a new name before we had heard of it.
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

/** Where people open what GITHUB_API_URL serves. */
export const webUrlOf = ({ GITHUB_API_URL }: Settings): string =>
  new URL(GITHUB_API_URL).origin.replace('//api.', '//');

export interface GitHubAddress {
  /** `owner/name`, in lower case. */
  repository: string;
  /** Such as `pull` or `issues`. */
  kind?: string;
  number?: number;
}

/** Undefined for a link to anywhere else. A stand-in on this machine answers for github.com too. */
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
