import { eq, sql, type SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import { Hono } from 'hono';
import * as z from 'zod';
import { companies } from '../../../drizzle/accounts.ts';
import { COMPANY_STANDINGS } from '../../../drizzle/vocabulary.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { forbidden, notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { preparedReadFor, type Viewpoint } from '../viewpoint.ts';
import { companyShape } from '../user.ts';
import { allow } from '../viewer.ts';

export const standingFields = {
  standing: z.enum(COMPANY_STANDINGS),
  reason: z.string().nullable().describe('What its people are told about that standing'),
};

/** Tells the admins that a new company waits for approval. Passed in, because accounts cannot import notifications. */
export type AskForApproval = (scope: Scope, company: { id: string; name: string }) => Statement[];

export const ownCompanyRoutes = new Hono<Scoped>().get(
  '/company',
  describe("Read one's company and its standing", {
    200: z.object({ company: companyShape.extend(standingFields) }),
  }),
  allow('COMPANY'),
  async (c) => {
    const [[company]] = await readOwnCompany(c.env, c.var.viewer, {});
    if (!company) throw notFound('Your company');
    return c.json({ company });
  },
);

/** Call it together with another read, to share one trip. `action` completes "it cannot …". */
export async function requireNotSuspended(
  scope: Scope,
  viewer: Viewpoint,
  action: string,
): Promise<void> {
  if (!viewer.company) return;
  const [[company]] = await readOwnCompany(scope, viewer, {});
  if (company?.standing === 'SUSPENDED')
    throw forbidden(`Your company is suspended, so it cannot ${action}.`, 'COMPANY_SUSPENDED');
}

/** Also true when `companyId` is null. */
export const isNotSuspended = (companyId: SQLiteColumn | string): SQL =>
  sql`not exists (select 1 from ${companies} as barred where barred.id = ${companyId} and barred.standing = 'SUSPENDED')`;

const readOwnCompany = preparedReadFor([], (db, viewer: Viewpoint) => [
  db
    .select({
      id: companies.id,
      name: companies.name,
      standing: companies.standing,
      reason: companies.standingReason,
    })
    .from(companies)
    .where(eq(companies.id, viewer.company?.id ?? '')),
]);
