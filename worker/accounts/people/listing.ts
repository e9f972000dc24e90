import { and, desc, eq, isNull, or, SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { ROLES, type Role } from '../../../drizzle/vocabulary.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { preparedRead } from '../../platform/database/prepared-read.ts';
import { notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import {
  nextCursorShape,
  pageQuery,
  pastCursor,
  toPage,
  type PageQuery,
} from '../../platform/http/paging.ts';
import { blankable, choice } from '../../platform/input/fields.ts';
import { isInAddress, isInName, searchField } from '../../platform/input/search.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { isInvitationUndelivered } from '../sign-in/mailed-links.ts';
import {
  findAccount,
  isAccount,
  selectAccounts,
  STAFF,
  toUser,
  userAnswer,
  userShape,
  type Account,
} from '../user.ts';
import { allow } from '../viewer.ts';

export const peopleRoutes = new Hono<Scoped>()
  .get(
    '/members',
    describe("List the guild's members, newest first", {
      200: z.object({ members: z.array(userShape), nextCursor: nextCursorShape }),
    }),
    allow(...STAFF),
    queryString(pageQuery.extend({ q: searchField })),
    async (c) => {
      const { users: members, nextCursor } = await listPeople(c.env, {
        ...c.req.valid('query'),
        role: 'ADVENTURER',
      });
      return c.json({ members, nextCursor });
    },
  )
  .get(
    '/admin/users',
    describe('List people, newest first', {
      200: z.object({ users: z.array(userShape), nextCursor: nextCursorShape }),
    }),
    allow('ADMIN'),
    queryString(pageQuery.extend({ q: searchField, role: blankable(choice(ROLES)) })),
    async (c) => c.json(await listPeople(c.env, c.req.valid('query'))),
  )
  .get(
    '/admin/users/:id',
    describe('Read one person', {
      200: userAnswer.extend({
        isInvitationUndelivered: z
          .boolean()
          .describe('Their latest invitation could not be delivered, and has not been used'),
      }),
    }),
    allow('ADMIN'),
    async (c) => {
      const [{ db }, id] = [c.env, c.req.param('id')];
      const [person, bounced] = await Promise.all([
        loadPerson(db, id),
        db
          .select({ id: users.id })
          .from(users)
          .where(and(eq(users.id, id), isInvitationUndelivered)),
      ]);
      return c.json({ user: toUser(person), isInvitationUndelivered: bounced.length > 0 });
    },
  );

type PeopleQuery = PageQuery & { role?: Role };

async function listPeople(scope: Scope, { q, ...query }: PeopleQuery & { q?: string }) {
  const [found] = q
    ? [await selectPeople(scope.db, query, matches(q))]
    : await readPeople(scope, query);
  const { rows, nextCursor } = toPage(found, query, ({ user }) => user.id);
  return { users: rows.map(toUser), nextCursor };
}

const selectPeople = (db: Database, query: PeopleQuery, where?: SQL) =>
  selectAccounts(db)
    .where(
      and(
        isNull(users.deletedAt),
        isAccount,
        where,
        query.role && eq(users.role, query.role),
        pastCursor(users.id, query),
      ),
    )
    .orderBy(desc(users.id))
    .limit(query.limit + 1);

const readPeople = preparedRead(['cursor'], (db, query: PeopleQuery) => [selectPeople(db, query)]);

export async function loadPerson(db: Database, id: string): Promise<Account> {
  const account = await findAccount(db, and(eq(users.id, id), isNull(users.deletedAt), isAccount));
  if (!account) throw notFound('That person');
  return account;
}

const matches = (q: string) => or(isInName(users.searchName, q), isInAddress(users.email, q));
