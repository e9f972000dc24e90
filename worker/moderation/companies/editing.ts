import { eq, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { companies } from '../../../drizzle/accounts.ts';
import { quests } from '../../../drizzle/quests.ts';
import { COMPANY_STANDINGS } from '../../../drizzle/vocabulary.ts';
import { companyName, companyNameColumns } from '../../accounts/new-account.ts';
import type { User } from '../../accounts/user.ts';
import { allow } from '../../accounts/viewer.ts';
import { LONGEST_REASON } from '../../notifications/notify.ts';
import { audit } from '../../platform/audit.ts';
import { commit, onlyRow, retryOnRace, type Statement } from '../../platform/database/commit.ts';
import { guardUnchanged } from '../../platform/database/guards.ts';
import { notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { choice, optionalText } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { restartWait } from '../../quests/core/viewing/holds.ts';
import { announcePosted } from '../../quests/core/outgoing-webhooks.ts';
import { companyRecordShape, selectCompanyRecords, toCompanyRecord } from './company-record.ts';
import { notifyOfSuspendedWork, notifyOfRenaming, notifyOfStanding } from './notifications.ts';

const edits = z.object({
  name: companyName.optional(),
  standing: choice(COMPANY_STANDINGS).optional(),
  reason: optionalText(LONGEST_REASON).describe(
    "Its people read this. With no other change, it corrects the reason for the company's standing",
  ),
});

export const companyEditingRoutes = new Hono<Scoped>().patch(
  '/admin/companies/:id',
  describe('Rename, approve or suspend a company', {
    200: z.object({ company: companyRecordShape }),
  }),
  allow('ADMIN'),
  jsonBody(edits),
  async (c) => {
    const { db } = c.env;
    const isIt = eq(companies.id, c.req.param('id'));
    const changed = await retryOnRace(async () => {
      const [company] = await db.select().from(companies).where(isIt);
      if (!company) throw notFound('That company');
      const writes = writesFor(c.env, c.var.viewer, company, c.req.valid('json'));
      return commit(c.env, writes, selectCompanyRecords(db, isIt)).then(onlyRow);
    });
    return c.json({ company: toCompanyRecord(changed) });
  },
);

/** When the standing is written, triggers take the company's open quests off the board or put them back. */
function writesFor(
  scope: Scope,
  admin: User,
  company: typeof companies.$inferSelect,
  { name = company.name, standing = company.standing, reason }: z.infer<typeof edits>,
): Statement[] {
  const { db } = scope;
  const { id } = company;
  const [isRenamed, isMoved] = [name !== company.name, standing !== company.standing];
  const isReasonForStanding = isMoved || (!isRenamed && reason !== undefined);
  const given = isReasonForStanding ? (reason ?? null) : company.standingReason;
  const standingReason = standing === 'APPROVED' ? null : given;
  const isReworded = standingReason !== company.standingReason;
  if (!isRenamed && !isMoved && !isReworded) return [];

  return [
    guardUnchanged(
      'same_company',
      sql`(select ${companies.name} = ${company.name} and ${companies.standing} = ${company.standing}
        and ${companies.standingReason} is ${company.standingReason} from ${companies} where ${companies.id} = ${id})`,
    ),
    ...(isMoved && standing === 'APPROVED' ? [restartWait(scope, eq(quests.companyId, id))] : []),
    db
      .update(companies)
      .set({ ...companyNameColumns(name), standing, standingReason })
      .where(eq(companies.id, id)),
    ...(isMoved ? announcePosted(scope, eq(quests.companyId, id)) : []),
    ...audit(scope, admin, {
      action: 'COMPANY_CHANGED',
      subject: { type: 'COMPANY', id, name },
      before: { name: company.name, standing: company.standing, reason: company.standingReason },
      after: { name, standing, reason: isMoved ? undefined : standingReason },
      reason,
    }),
    ...(isRenamed ? notifyOfRenaming(scope, company, name, isMoved ? null : reason) : []),
    ...(isMoved || isReworded ? notifyOfStanding(scope, { id, name }, standing, reason) : []),
    ...(isMoved && standing === 'SUSPENDED'
      ? notifyOfSuspendedWork(scope, admin, { id, name })
      : []),
  ];
}
