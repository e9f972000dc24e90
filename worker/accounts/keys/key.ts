import { and, eq, sql } from 'drizzle-orm';
import type { Context } from 'hono';
import { apiKeys, users } from '../../../drizzle/accounts.ts';
import { inBackground } from '../../platform/background/jobs.ts';
import { commit } from '../../platform/database/commit.ts';
import { preparedRead } from '../../platform/database/prepared-read.ts';
import type { Scoped } from '../../platform/scope.ts';
import { randomToken, sha256 } from '../../platform/secrets.ts';
import { after, MINUTE } from '../../platform/time.ts';
import { selectAccounts, type Account } from '../user.ts';

// A token's prefix says whether it is read-only, so a request knows before the database answers.
// The hash covers the prefix, so changing the prefix makes the token invalid.
const STARTS = { full: 'guild_key_', readOnly: 'guild_read_' };

const NOTED_EVERY = MINUTE;

export interface PresentedKey {
  hash: string;
  readOnly: boolean;
}

export const newKeyToken = (readOnly: boolean): string =>
  (readOnly ? STARTS.readOnly : STARTS.full) + randomToken();

/** Undefined if the token is not an API key. */
export const keyIn = (token = ''): PresentedKey | undefined =>
  Object.values(STARTS).some((start) => token.startsWith(start))
    ? { hash: sha256(token), readOnly: token.startsWith(STARTS.readOnly) }
    : undefined;

const readHolder = preparedRead(
  ['hash', 'now'],
  (db, { hash, now }: { hash: string; now: string }) => [
    selectAccounts(db)
      .innerJoin(apiKeys, eq(apiKeys.userId, users.id))
      .where(
        and(
          eq(apiKeys.hash, hash),
          eq(users.active, true),
          sql`coalesce(${apiKeys.expiresAt}, '~') > ${now}`,
        ),
      ),
    db.select({ lastUsedAt: apiKeys.lastUsedAt }).from(apiKeys).where(eq(apiKeys.hash, hash)),
  ],
);

/** The account that an API key belongs to. The time of use is saved after the response, so it costs the request no trip. */
export async function accountOfKey(
  c: Context<Scoped>,
  { hash }: PresentedKey,
): Promise<Account | undefined> {
  const { now } = c.env;
  const [[account], [key]] = await readHolder(c.env, { hash, now });
  if (account && (key?.lastUsedAt ?? '') < after(now, -NOTED_EVERY))
    inBackground(c, [
      (scope) =>
        commit(scope, [
          scope.db.update(apiKeys).set({ lastUsedAt: now }).where(eq(apiKeys.hash, hash)),
        ]),
    ]);
  return account;
}
