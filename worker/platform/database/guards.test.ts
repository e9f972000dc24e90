import { eq, sql } from 'drizzle-orm';
import { expect, it } from 'vitest';
import { appliedWrites } from '../../../drizzle/platform.ts';
import { bindings } from '../../testing/api.ts';
import { conflict } from '../errors.ts';
import { openScope } from '../scope.ts';
import { commit, retryOnRace } from './commit.ts';
import { guard, guardConstraint, guardUnchanged } from './guards.ts';

function setUp() {
  const scope = openScope(bindings);
  const id = crypto.randomUUID();
  return {
    scope,
    write: scope.db.insert(appliedWrites).values({ id, createdAt: scope.now }),
    read: scope.db
      .select({ id: appliedWrites.id })
      .from(appliedWrites)
      .where(eq(appliedWrites.id, id)),
    id,
  };
}

const refusal = (code) => () => conflict(code, 'Refused.');

it('throws the refusal of the first guard that fails, in one trip, and writes nothing', async () => {
  const { scope, write, read } = setUp();
  const committing = commit(scope, [
    write,
    guard('has_room', sql`true`, refusal('FIRST')),
    guard('has_room', sql`null`, refusal('SECOND')),
    guard('is_open', sql`false`, refusal('THIRD')),
  ]);
  await expect(committing).rejects.toMatchObject({ code: 'SECOND' });
  expect(scope.connection.meter.serverTiming).toContain('trips=1 ');
  expect(await read).toEqual([]);
});

it('judges a guard on what the writes before it have left', async () => {
  const { scope, write, read, id } = setUp();
  const isWritten = guard('is_written', sql`exists ${read}`, refusal('MISSING'));
  await expect(commit(scope, [isWritten, write])).rejects.toMatchObject({ code: 'MISSING' });
  expect(await commit(scope, [write, isWritten], read)).toEqual([{ id }]);
});

it('gives a broken constraint the refusal that names it', async () => {
  const { scope, write } = setUp();
  const committing = commit(scope, [
    guardConstraint('users.email', refusal('EMAIL_TAKEN')),
    guardConstraint('applied_writes.id', refusal('TWICE')),
    write,
    write,
  ]);
  await expect(committing).rejects.toMatchObject({ code: 'TWICE' });
});

it('runs a read at its place when it is among the writes', async () => {
  const { scope, write, read, id } = setUp();
  expect([await commit(scope, [read, write], read), await read]).toEqual([[], [{ id }]]);
});

it.each([
  ['retries a lost race', guardUnchanged('same_price', sql`false`), 'CHANGED', 4],
  ['does not retry any other refusal', guard('is_open', sql`false`, refusal('SHUT')), 'SHUT', 1],
])('%s', async (_, failing, code, trips) => {
  const { scope } = setUp();
  await expect(retryOnRace(() => commit(scope, [failing]))).rejects.toMatchObject({ code });
  expect(scope.connection.meter.serverTiming).toContain(`trips=${trips} `);
});
