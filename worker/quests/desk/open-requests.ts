import { eq, sql } from 'drizzle-orm';
import * as z from 'zod';
import { companies } from '../../../drizzle/accounts.ts';
import { questRequests } from '../../../drizzle/conversations.ts';
import { quests } from '../../../drizzle/quests.ts';
import { REQUEST_KINDS } from '../../../drizzle/vocabulary.ts';
import { companyShape } from '../../accounts/user.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { instant } from '../../platform/input/fields.ts';

const SHOWN = 20;

export const openRequestsShape = z
  .array(
    z.object({
      kind: z.enum([...REQUEST_KINDS, 'TRIAGE']),
      id: z.string().describe("The quest's"),
      title: z.string(),
      company: companyShape.nullable(),
      since: instant,
    }),
  )
  .describe(`Up to ${SHOWN} open requests and ${SHOWN} quests to size, each longest waiting first`);
export type Call = z.infer<typeof openRequestsShape>[number];

/** What waits for staff besides a review. */
export function selectOpenRequests(db: Database) {
  const quest = {
    id: quests.id,
    title: quests.title,
    company: { id: companies.id, name: companies.name },
  };
  const isItsCompany = eq(companies.id, quests.companyId);
  return [
    db
      .select({ ...quest, kind: questRequests.kind, since: questRequests.createdAt })
      .from(questRequests)
      .innerJoin(quests, eq(quests.id, questRequests.questId))
      .leftJoin(companies, isItsCompany)
      .orderBy(questRequests.createdAt)
      .limit(SHOWN),
    db
      .select({ ...quest, kind: sql<'TRIAGE'>`'TRIAGE'`, since: quests.statusSince })
      .from(quests)
      .leftJoin(companies, isItsCompany)
      // Must match the partial index word for word. A quest of an unapproved company is listed once
      // the company is approved.
      .where(
        sql`${quests.id} in (select id from ${quests} indexed by quests_triage
        where status = 'OPEN' and holds = '["TRIAGE"]' and is_split = 0 order by status_since limit ${SHOWN})`,
      )
      .orderBy(quests.statusSince),
  ] as const;
}
