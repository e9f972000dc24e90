import { sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { companies, users } from '../../../drizzle/accounts.ts';
import { questCounts, quests } from '../../../drizzle/quests.ts';
import { standingFields } from '../../accounts/companies/company-standing.ts';
import { companyShape, userShape } from '../../accounts/user.ts';
import { parsedJson } from '../../platform/database/bulk.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { withAsciiDomain } from '../../platform/input/email-address.ts';
import { instant } from '../../platform/input/fields.ts';
import { countsOf, countsShape } from '../../quests/homes/counts.ts';
import { questShape } from '../../quests/core/viewing/quest.ts';

const MOST = { people: 5, domains: 10, quests: 3, lookAlikes: 5 };

export const companyRecordShape = companyShape
  .extend({
    ...standingFields,
    createdAt: instant,
    people: z
      .array(
        userShape.pick({ id: true, name: true, email: true, emailVerified: true, active: true }),
      )
      .describe(`In a list, the first ${MOST.people}`),
    peopleCount: z.int(),
    domains: z.array(z.string()).describe("Of its people's addresses, in ASCII"),
    quests: z
      .array(questShape.pick({ id: true, title: true, status: true }))
      .describe(`The latest ${MOST.quests}`),
    questCounts: countsShape,
    lookAlikes: z.array(companyShape).describe('Other companies that its name could be taken for'),
  })
  .meta({ id: 'CompanyRecord' });

export type CompanyRecord = z.infer<typeof companyRecordShape>;

/** A JSON list, with one `entry` for each row of a query. */
const listOf = <Entry>(entry: SQL, rows: SQL): SQL<Entry[]> =>
  parsedJson<Entry[]>(sql`(select json_group_array(${entry}) from (${rows}))`);

const itsPeople = sql`${users} where ${users.companyId} = ${companies.id}`;

export const domainsOfCompany = listOf<string>(
  sql`domain`,
  sql`select distinct substr(email, instr(email, '@') + 1) as domain from ${itsPeople} limit ${MOST.domains}`,
);

export const lookAlikesOfCompany = listOf<CompanyRecord['lookAlikes'][number]>(
  sql`json_object('id', id, 'name', name)`,
  sql`select other.id, other.name from ${companies} as other
    where other.likeness = ${companies.likeness} and other.id != ${companies.id} order by other.id limit ${MOST.lookAlikes}`,
);

/** Shows domains in ASCII, so that a look-alike in another script cannot pass for a known domain. */
export const asciiDomains = (domains: string[]): string[] =>
  domains.map((domain) => withAsciiDomain(`@${domain}`).slice(1)).sort();

export const selectCompanyRecords = (db: Database, where: SQL | undefined, people = MOST.people) =>
  db
    .select({
      id: companies.id,
      name: companies.name,
      standing: companies.standing,
      reason: companies.standingReason,
      createdAt: companies.createdAt,
      people: listOf<CompanyRecord['people'][number]>(
        sql`json_object('id', id, 'name', name, 'email', email,
          'emailVerified', json(iif(email_verified, 'true', 'false')), 'active', json(iif(active, 'true', 'false')))`,
        sql`select * from ${itsPeople} limit ${people}`,
      ),
      peopleCount: sql<number>`(select count(*) from ${itsPeople})`,
      domains: domainsOfCompany,
      quests: listOf<CompanyRecord['quests'][number]>(
        sql`json_object('id', id, 'title', title, 'status', status)`,
        sql`select id, title, status from ${quests} where ${quests.companyId} = ${companies.id} order by ${quests.id} desc limit ${MOST.quests}`,
      ),
      questCounts: listOf<Parameters<typeof countsOf>[0][number]>(
        sql`json_object('status', status, 'count', count)`,
        sql`select * from ${questCounts} where ${questCounts.owner} = ${companies.id}`,
      ),
      lookAlikes: lookAlikesOfCompany,
    })
    .from(companies)
    .where(where);

export const toCompanyRecord = (
  row: Awaited<ReturnType<typeof selectCompanyRecords>>[number],
): CompanyRecord => ({
  ...row,
  domains: asciiDomains(row.domains),
  questCounts: countsOf(row.questCounts),
});
