import { isNull, sql, type SQL } from 'drizzle-orm';
import {
  commitVerdicts,
  githubAccounts,
  githubConnections,
  pullRequests,
  repositoryNames,
} from '../../../drizzle/checks.ts';
import type { Check } from '../../../drizzle/documents.ts';
import { partyMembers } from '../../../drizzle/parties.ts';
import { quests } from '../../../drizzle/quests.ts';
import { submissions } from '../../../drizzle/submissions.ts';
import type { CheckState } from '../../../drizzle/vocabulary.ts';
import type { InstalledRepository } from '../../github/app/installation.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { guardUnchanged } from '../../platform/database/guards.ts';

/** What is known of the pull request that a submission names. */
export interface Pull {
  /** False if it is outside the quest's repository, or in a repository of another company. */
  counts: boolean;
  /** Every name that its repository has had. */
  names: string[];
  /** The checks of the last delivery, while a revision waits for its own. */
  deliveredChecks: Check[] | null;
  connection: (InstalledRepository & { commentsInPublic: boolean }) | null;
  /** This and the rest are null until GitHub has told us. */
  headSha: string | null;
  state: CheckState | null;
  checks: Check[] | null;
  mergedAt: string | null;
  author: { login: string; isOfParty: boolean | null } | null;
}

/** A condition on `submissions`. A connected repository serves only its own company's quests. */
export const isCounted = sql`(${submissions.pullOutside} is null and not exists (
  select 1 from ${githubConnections} as owned cross join ${quests} as served
  where owned.repository = ${submissions.pullRepository} and served.id = ${submissions.questId}
    and owned.company_id is not served.company_id))`;

// Null for unknown, while some member of the party has linked no GitHub account.
const isOfParty = sql`(select iif(total(linked.github_id = pull.author_id), 'true', iif(count(linked.github_id) = count(*), 'false', 'null'))
  from ${partyMembers} as member left join ${githubAccounts} as linked on linked.user_id = member.user_id
  where member.quest_id = ${submissions.questId})`;

const deliveredChecks = sql`(select earlier.recorded_results from ${submissions} as earlier
  where earlier.quest_id = ${submissions.questId} and earlier.delivered_at is not null
  order by earlier.quest_version desc limit 1)`;

const asBoolean = (condition: SQL) => sql`json(iif(${condition}, 'true', 'false'))`;

const facts = sql`select json_object(
    'counts', ${asBoolean(isCounted)},
    'names', json((select json_group_array(name) from ${repositoryNames} where repository = ${submissions.pullRepository})),
    'deliveredChecks', json(iif(${submissions.awaitsChecks}, ${deliveredChecks}, null)),
    'connection', json(iif(link.id is null, null, json_object('id', link.id, 'githubId', link.github_id,
      'installationId', link.installation_id, 'pausedUntil', link.paused_until,
      'commentsInPublic', ${asBoolean(sql`link.comments_in_public`)}))),
    'headSha', pull.head_sha, 'state', verdict.state, 'checks', json(verdict.checks), 'mergedAt', pull.merged_at,
    'author', json(iif(pull.author_login is null, null, json_object('login', pull.author_login, 'isOfParty', json(${isOfParty})))))
  from (select 1)
  left join ${githubConnections} as link on link.repository = ${submissions.pullRepository}
  left join ${pullRequests} as pull on pull.repository = ${submissions.pullRepository} and pull.number = ${submissions.pullNumber}
  left join ${commitVerdicts} as verdict on verdict.repository = pull.repository and verdict.sha = pull.head_sha`;

const isNoPull = isNull(submissions.pullRepository);

/** For a query on `submissions`. */
export const itsPull = sql`iif(${isNoPull}, 'null', (${facts}))`.mapWith(
  (json: string) => JSON.parse(json) as Pull | null,
);

/** Aborts a batch that acts on passed checks, if a push or a result has come since they were read. */
export const guardChecksPassed = (id: string, sha: string | null): Statement =>
  guardUnchanged(
    'checks_passed',
    sql`exists (select 1 from ${submissions}
      cross join ${pullRequests} as pull on pull.repository = ${submissions.pullRepository} and pull.number = ${submissions.pullNumber}
      cross join ${commitVerdicts} as verdict on verdict.repository = pull.repository and verdict.sha = pull.head_sha
      where ${submissions.id} = ${id} and pull.head_sha = ${sha} and verdict.state = 'PASSED')`,
  );
