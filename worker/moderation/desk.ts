import { and, eq, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { companies, users } from '../../drizzle/accounts.ts';
import { reports } from '../../drizzle/moderation.ts';
import { quests } from '../../drizzle/quests.ts';
import { preparedReadFor, type Viewpoint } from '../accounts/viewpoint.ts';
import { STAFF } from '../accounts/user.ts';
import { allow } from '../accounts/viewer.ts';
import { describe } from '../platform/http/operation.ts';
import type { Scoped } from '../platform/scope.ts';
import { UNDER_WAY } from '../quests/core/lifecycle/transitions.ts';
import { questShape, toQuest } from '../quests/core/viewing/quest.ts';
import { selectQuests } from '../quests/core/viewing/viewed-quest.ts';
import {
  companyRecordShape,
  domainsOfCompany,
  asciiDomains,
  lookAlikesOfCompany,
} from './companies/company-record.ts';
import { reportShape, selectReports, toReport } from './reports.ts';

const SHOWN = 5;
const WORK_SHOWN = 20;

const deskShape = z.object({
  companies: z
    .array(
      companyRecordShape.pick({
        id: true,
        name: true,
        createdAt: true,
        domains: true,
        lookAlikes: true,
      }),
    )
    .describe(`The first ${SHOWN} that wait for approval`),
  moreCompanies: z.boolean(),
  canApprove: z.boolean(),
  reports: z.array(reportShape).describe(`The first ${SHOWN} that are open`),
  moreReports: z.boolean(),
  suspendedWork: z
    .array(questShape)
    .describe(`Up to ${WORK_SHOWN} quests under way for a suspended company`),
});

export type ModerationDesk = z.infer<typeof deskShape>;

export const moderationDeskRoutes = new Hono<Scoped>().get(
  '/review/moderation',
  describe("New companies, open reports and suspended companies' work", { 200: deskShape }),
  allow(...STAFF),
  async (c) => {
    const { viewer } = c.var;
    const [pending, open, work] = await readDesk(c.env, viewer, {});
    return c.json({
      companies: pending
        .slice(0, SHOWN)
        .map((row) => ({ ...row, domains: asciiDomains(row.domains) })),
      moreCompanies: pending.length > SHOWN,
      canApprove: viewer.role === 'ADMIN',
      reports: open.slice(0, SHOWN).map(toReport),
      moreReports: open.length > SHOWN,
      suspendedWork: work.map((quest) => toQuest(viewer, quest)),
    });
  },
);

const isSuspendedWork = sql`${quests.id} in (
  select work.id from ${companies} as client cross join ${quests} as work indexed by quests_company_waiting on work.company_id = client.id
  where client.standing = 'SUSPENDED' and work.status in ${UNDER_WAY} limit ${WORK_SHOWN})`;

const readDesk = preparedReadFor([], (db, viewer: Viewpoint) => [
  db
    .select({
      id: companies.id,
      name: companies.name,
      createdAt: companies.createdAt,
      domains: domainsOfCompany,
      lookAlikes: lookAlikesOfCompany,
    })
    .from(companies)
    .where(
      and(
        eq(companies.standing, 'PENDING'),
        sql`exists (select 1 from ${users} where ${users.companyId} = ${companies.id} and ${users.active})`,
      ),
    )
    .orderBy(companies.id)
    .limit(SHOWN + 1),
  selectReports(db, viewer, eq(reports.status, 'OPEN'))
    .orderBy(reports.id)
    .limit(SHOWN + 1),
  selectQuests(db, viewer, isSuspendedWork).orderBy(quests.statusSince),
]);
