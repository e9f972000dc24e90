import { eq, sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { companies, users } from '../../../drizzle/accounts.ts';
import { partyMembers } from '../../../drizzle/parties.ts';
import { quests } from '../../../drizzle/quests.ts';
import { companyShape, STAFF } from '../../accounts/user.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { instant } from '../../platform/input/fields.ts';
import { UNFINISHED, WITH_THE_PARTY } from '../core/lifecycle/transitions.ts';
import { selectOutOfReach } from '../core/viewing/reach.ts';

const SHOWN = 20;

const CAUSES = [
  'CLIENT_PAUSED',
  'CLIENT_LEFT',
  'CLIENT_SUSPENDED',
  'OUT_OF_REACH',
  'PARTY_ON_STAFF',
] as const;
type Cause = (typeof CAUSES)[number];

export const stalledShape = z
  .array(
    z.object({
      cause: z.enum(CAUSES),
      id: z.string().describe("The quest's"),
      title: z.string(),
      company: companyShape.nullable(),
      since: instant,
    }),
  )
  .describe(`Quests that wait on somebody who cannot act. Up to ${SHOWN} for each cause`);
export type Stalled = z.infer<typeof stalledShape>[number];

const workOf = (isClient: SQL) =>
  sql`select work.id from ${companies} as client cross join ${quests} as work indexed by quests_company_waiting
    on work.company_id = client.id where ${isClient}`;

const IDS: Record<Cause, SQL> = {
  CLIENT_PAUSED: workOf(sql`client.absence = 'PAUSED' and work.status in ${UNFINISHED}`),
  CLIENT_LEFT: workOf(sql`client.absence = 'LEFT' and work.status in ${UNFINISHED}`),
  // A suspended client's work under way is listed on the moderation desk instead.
  CLIENT_SUSPENDED: workOf(
    sql`client.standing = 'SUSPENDED' and client.absence is null and work.status = 'OPEN'`,
  ),
  OUT_OF_REACH: selectOutOfReach,
  // A member who was made staff has no dashboard any more, so they could overlook their quest.
  PARTY_ON_STAFF: sql`select distinct seat.quest_id as id from ${users} as promoted cross join ${partyMembers} as seat on seat.user_id = promoted.id
    where promoted.role in ${STAFF} and promoted.active and seat.quest_status in ${WITH_THE_PARTY}`,
};

export const selectStalled = (db: Database) =>
  db
    .select({
      cause: sql<Cause>`stalled.cause`,
      id: quests.id,
      title: quests.title,
      company: { id: companies.id, name: companies.name },
      since: quests.statusSince,
    })
    .from(
      sql`(${sql.join(
        CAUSES.map(
          (cause) =>
            sql`select ${cause} as cause, id from (select id from (${IDS[cause]}) limit ${SHOWN})`,
        ),
        sql` union all `,
      )}) as stalled`,
    )
    .crossJoin(quests)
    .leftJoin(companies, eq(companies.id, quests.companyId))
    .where(sql`${quests.id} = stalled.id`)
    .orderBy(quests.statusSince);
