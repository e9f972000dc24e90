import { desc, eq, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { companies, users } from '../../../drizzle/accounts.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { preparedRead } from '../../platform/database/prepared-read.ts';
import { describe } from '../../platform/http/operation.ts';
import { searchField } from '../../platform/input/search.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { companyShape } from '../user.ts';
import { allow } from '../viewer.ts';
import { likenessOf } from './likeness.ts';

const MOST = 100;

const choiceShape = companyShape.extend({
  email: z.string().nullable().describe('Of its first account, to tell namesakes apart'),
});
export type CompanyChoice = z.infer<typeof choiceShape>;

export const companyChoiceRoutes = new Hono<Scoped>().get(
  '/admin/company-choices',
  describe(`Companies to put someone in, by name: the newest ${MOST}, and those like \`name\``, {
    200: z.object({ companies: z.array(choiceShape) }),
  }),
  allow('ADMIN'),
  queryString(z.object({ name: searchField })),
  async (c) => {
    const { name } = c.req.valid('query');
    const found = await readChoices(c.env, { likeness: name ? likenessOf(name) : undefined });
    const distinct = new Map(found.flat().map((company) => [company.id, company]));
    return c.json({
      companies: [...distinct.values()].sort((a, b) => a.name.localeCompare(b.name, 'en')),
    });
  },
);

const readChoices = preparedRead(['likeness'], (db, { likeness }: { likeness?: string }) => [
  selectChoices(db),
  ...(likeness === undefined ? [] : [selectChoices(db, eq(companies.likeness, likeness))]),
]);

const selectChoices = (db: Database, where?: SQL) =>
  db
    .select({
      id: companies.id,
      name: companies.name,
      email: sql<
        string | null
      >`(select email from ${users} where company_id = companies.id limit 1)`,
    })
    .from(companies)
    .where(where)
    .orderBy(desc(companies.id))
    .limit(MOST);
