import { and, eq, isNull, sql, type SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import { companies, users } from '../../drizzle/accounts.ts';
import { quests } from '../../drizzle/quests.ts';
import { registrations } from '../../drizzle/registrations.ts';
import { nameColumns, companyNameColumns } from '../accounts/new-account.ts';
import { guestSearchName } from '../events/registrations/registration.ts';
import { entriesOf, entry } from '../platform/database/bulk.ts';
import { searchTextOf } from '../quests/core/search-text.ts';
import { rewriting } from './upgrade.ts';

// Earlier releases stored search keys without folding apostrophes and hyphens. A row is rewritten
// only if it has not changed since it was read.

const mayFoldOtherwise = (text: SQL | SQLiteColumn) => sql`${text} glob '*[^ 0-9A-Za-z]*'`;

export const accountSearchNames = rewriting(users, mayFoldOtherwise(users.name), ({ db }, rows) => [
  db
    .update(users)
    .set({ searchName: entry('searchName') })
    .from(entriesOf(rows.map(({ id, name }) => ({ id, ...nameColumns(name) }))))
    .where(and(eq(users.id, entry('id')), eq(users.name, entry('name')))),
]);

export const registrationSearchNames = rewriting(
  registrations,
  mayFoldOtherwise(sql`${registrations.name} || coalesce(${registrations.companyName}, '')`),
  ({ db }, rows) => [
    db
      .update(registrations)
      .set({ searchName: entry('searchName') })
      .from(
        entriesOf(
          rows.map(({ id, name, companyName }) => ({
            id,
            name,
            searchName: guestSearchName(name, companyName),
          })),
        ),
      )
      .where(and(eq(registrations.id, entry('id')), eq(registrations.name, entry('name')))),
  ],
);

// One statement for each quest, since a hundred briefs can exceed the size limit of one parameter.
export const questSearchTexts = rewriting(quests, undefined, ({ db }, rows) =>
  rows
    .filter((quest) => searchTextOf(quest) !== quest.searchText)
    .map((quest) =>
      db
        .update(quests)
        .set({ searchText: searchTextOf(quest) })
        .where(and(eq(quests.id, quest.id), eq(quests.searchText, quest.searchText))),
    ),
);

export const companySearchNames = rewriting(
  companies,
  isNull(companies.searchWords),
  ({ db }, rows) => [
    db
      .update(companies)
      .set({
        searchName: entry('searchName'),
        likeness: entry('likeness'),
        searchWords: entry('searchWords'),
      })
      .from(entriesOf(rows.map(({ id, name }) => ({ id, ...companyNameColumns(name) }))))
      .where(and(eq(companies.id, entry('id')), eq(companies.name, entry('name')))),
  ],
);
