import { companies, users } from '../../drizzle/accounts.ts';
import type { CompanyStanding } from '../../drizzle/vocabulary.ts';
import type { Statement } from '../platform/database/commit.ts';
import { guardConstraint } from '../platform/database/guards.ts';
import { conflict, issueAt } from '../platform/errors.ts';
import { newId } from '../platform/ids.ts';
import { email } from '../platform/input/email-address.ts';
import { oneLine } from '../platform/input/fields.ts';
import { indexedWordsOf } from '../platform/input/indexed-words.ts';
import { searchNameOf } from '../platform/input/search.ts';
import type { Scope } from '../platform/scope.ts';
import { likenessOf } from './companies/likeness.ts';

export const personName = oneLine(120);
export const companyName = oneLine(120);
export const personFields = { name: personName, email };

/** The two columns that hold a name, which always change together. */
export const nameColumns = (name: string) => ({ name, searchName: searchNameOf(name) });

type NewAccount = Omit<typeof users.$inferInsert, 'id' | 'searchName' | 'createdAt'>;

export function newAccount(scope: Scope, account: NewAccount): { id: string; write: Statement } {
  const id = newId(scope.now);
  return {
    id,
    write: scope.db
      .insert(users)
      .values({ ...account, ...nameColumns(account.name), id, createdAt: scope.now }),
  };
}

/** The columns that hold a company's name, which always change together. */
export const companyNameColumns = (name: string) => ({
  ...nameColumns(name),
  likeness: likenessOf(name),
  searchWords: indexedWordsOf(name),
});

export function newCompany(
  { db, now }: Scope,
  name: string,
  standing: CompanyStanding = 'APPROVED',
): { id: string; writes: Statement[] } {
  const id = newId(now);
  return {
    id,
    writes: [
      db.insert(companies).values({ id, ...companyNameColumns(name), standing, createdAt: now }),
    ],
  };
}

export const guardUniqueAddress = guardConstraint('users.email', () =>
  conflict('EMAIL_TAKEN', 'An account with this email address already exists.', [
    issueAt('email', 'already has an account'),
  ]),
);
