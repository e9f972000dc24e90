import { eq } from 'drizzle-orm';
import * as z from 'zod';
import { companies } from '../../../drizzle/accounts.ts';
import type { Role } from '../../../drizzle/vocabulary.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { guardConstraint } from '../../platform/database/guards.ts';
import { conflict, invalidField, issueAt } from '../../platform/errors.ts';
import { blankable, identifier } from '../../platform/input/fields.ts';
import type { Scope } from '../../platform/scope.ts';
import { companyName, newCompany } from '../new-account.ts';
import { likenessOf } from './likeness.ts';

/** `companyName` always makes a new company. Anyone can sign up under any name, so only `companyId` joins an existing one. */
export const affiliationFields = z.object({
  companyName: blankable(companyName),
  companyId: blankable(identifier),
  checkCompanyName: blankable(z.boolean()).describe(
    'Refuses with 409 COMPANY_EXISTS if `companyName` could be taken for an existing company',
  ),
});

export async function requireNewName(
  { db }: Scope,
  role: Role,
  { companyName, checkCompanyName }: z.infer<typeof affiliationFields>,
): Promise<void> {
  if (role !== 'COMPANY' || !companyName || !checkCompanyName) return;
  const [alike] = await db
    .select({ name: companies.name })
    .from(companies)
    .where(eq(companies.likeness, likenessOf(companyName)))
    .limit(1);
  if (alike)
    throw conflict('COMPANY_EXISTS', `A company called “${alike.name}” already exists.`, [
      issueAt(
        'companyName',
        `is like that of “${alike.name}”, which already exists. Choose that company, or confirm that this is a different one`,
      ),
    ]);
}

/** The company that someone in this role belongs to, with the writes that create it. */
export function affiliate(
  scope: Scope,
  role: Role,
  { companyName, companyId }: z.infer<typeof affiliationFields>,
  present?: string,
): { id: string | null; writes: Statement[] } {
  if (role !== 'COMPANY') return { id: null, writes: [] };
  if (companyName && companyId)
    throw invalidField(
      'companyName',
      'names a new company, so it cannot come with an existing one',
    );
  if (companyName) return newCompany(scope, companyName);
  const id = companyId ?? present;
  if (!id)
    throw invalidField(
      'companyName',
      'is required for a company account, unless it joins an existing company',
    );
  return { id, writes: [] };
}

export const guardKnownCompany = guardConstraint('FOREIGN KEY', () =>
  invalidField('companyId', 'is not a known company'),
);
