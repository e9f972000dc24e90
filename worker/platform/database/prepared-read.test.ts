import { desc, eq, inArray, sql } from 'drizzle-orm';
import { expect, it, vi } from 'vitest';
import { companies, users } from '../../../drizzle/accounts.ts';
import { bindings } from '../../testing/api.ts';
import { person } from '../../testing/records/people.ts';
import { openScope } from '../scope.ts';
import { preparedRead } from './prepared-read.ts';

const select = (db, id) =>
  db
    .select({
      user: users,
      company: { id: companies.id, name: companies.name },
      plain: sql`length(${users.name})`,
      mapped: sql`json_array(${users.xp})`.mapWith(JSON.parse),
      absent: sql`null`.mapWith(Boolean),
    })
    .from(users)
    .leftJoin(companies, eq(companies.id, users.companyId))
    .where(eq(users.id, id));

it('decodes every kind of column as this version of Drizzle does', async () => {
  const scope = openScope(bindings);
  const read = preparedRead(['id'], (db, { id }) => [select(db, id)]);
  for (const { id } of [await person('COMPANY'), await person('GUEST')]) {
    const [rows] = await read(scope, { id });
    expect(rows).toEqual(await select(scope.db, id));
    expect(rows).toMatchObject([
      { user: { active: true, mutedMail: [] }, mapped: [0], absent: null },
    ]);
  }
});

it('sends narrow selects as one statement, and gives each its own rows in its own order', async () => {
  const [one, other] = [await person('GUEST'), await person('COMPANY')];
  const isEither = inArray(users.id, [one.id, other.id]);
  const selects = (db, { id }) => ({
    wide: select(db, id),
    rising: db.select({ email: users.email }).from(users).where(isEither).orderBy(users.email),
    falling: db
      .select({ email: users.email })
      .from(users)
      .where(isEither)
      .orderBy(desc(users.email)),
    none: db.select({ id: users.id }).from(users).where(eq(users.id, "it's ? nobody")),
    number: db.select({ xp: users.xp, active: users.active }).from(users).where(eq(users.id, id)),
    digits: db
      .select({ text: sql`${'007'}` })
      .from(users)
      .limit(1),
    constant: db
      .select({ name: users.name, most: sql`${7}` })
      .from(users)
      .limit(1),
    fraction: db
      .select({ half: sql`${0.5}` })
      .from(users)
      .limit(2),
    joined: db
      .select({ id: users.id, company: { id: companies.id } })
      .from(users)
      .leftJoin(companies, eq(companies.id, users.companyId))
      .where(isEither)
      .orderBy(users.role),
  });
  const scope = openScope(bindings);
  const found = await preparedRead(['id'], selects)(scope, { id: one.id });
  expect(scope.connection.meter.serverTiming).toContain('statements=2"');
  for (const [name, each] of Object.entries(selects(scope.db, { id: one.id })))
    expect(found[name], name).toEqual(await each);
  expect(found.falling).toEqual(found.rising.toReversed());
  expect(found.digits).toEqual([{ text: '007' }]);
});

it('builds its SQL once for each mix of what is not bound', async () => {
  const build = vi.fn((db, { id, limit }) => [select(db, id ?? '').limit(limit)]);
  const read = preparedRead(['id'], build);
  for (const input of [
    { id: 'a', limit: 1 },
    { id: 'b', limit: 1 },
    { id: 'a', limit: 2 },
    { limit: 2 },
  ])
    await read(openScope(bindings), input);
  expect(build).toHaveBeenCalledTimes(3);
});

it('shares a trip with the reads beside it, and is not failed by a faulty one', async () => {
  const logged = vi.spyOn(console, 'error').mockImplementation(() => undefined);
  const { id } = await person('GUEST');
  const read = preparedRead(['id'], (db, input) => [select(db, input.id)]);
  const scope = openScope(bindings);
  await Promise.all([read(scope, { id }), select(scope.db, id), read(scope, { id: 'none' })]);
  expect(scope.connection.meter.serverTiming).toContain('trips=1 ');

  const faulty = scope.db.select({ missing: sql`no_such_column` }).from(users);
  const outcomes = await Promise.allSettled([read(scope, { id }), faulty]);
  expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected']);
  logged.mockRestore();
});
