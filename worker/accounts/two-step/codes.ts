import { and, eq, lt } from 'drizzle-orm';
import { secondSteps } from '../../../drizzle/accounts.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { guard, hasRow, lostRace } from '../../platform/database/guards.ts';
import { issueAt, Refusal } from '../../platform/errors.ts';
import { mended, text } from '../../platform/input/fields.ts';
import { requireWithinLimit, spend } from '../../platform/rate-limits/rate-limit.ts';
import type { Scope } from '../../platform/scope.ts';
import { DAY, MINUTE } from '../../platform/time.ts';
import { periodOf } from './authenticator.ts';
import { hashRecoveryCode } from './recovery-codes.ts';

export type SecondStep = typeof secondSteps.$inferSelect;

/** Apps show a code with a space in it, and a program may hold it as a number. */
export const codeField = mended(
  (given) => (Number.isInteger(given) ? String(given).padStart(6, '0') : given),
  text(100).overwrite((typed) => typed.replace(/\s/g, '')),
).describe('From the authenticator app, or a recovery code');

const OF = 'tries of a code';

/** The writes that use a code up, or undefined if it is wrong or was used before. */
export async function spendCode(
  scope: Scope,
  step: SecondStep,
  code: string,
  ifUsedMeanwhile = lostRace,
): Promise<Statement[] | undefined> {
  const use = await (/^\d{6}$/.test(code) ? tryAppCode : tryRecoveryCode)(scope, step, code);
  if (!use) return undefined;
  const isIt = and(
    eq(secondSteps.userId, step.userId),
    eq(secondSteps.encryptedSecret, step.encryptedSecret),
  );
  return [
    // Of the requests that bring one code at the same moment, one commits.
    guard('code_unused', hasRow(secondSteps, isIt, use.isUnused), ifUsedMeanwhile),
    scope.db.update(secondSteps).set(use.set).where(isIt),
  ];
}

// These limits are on the account alone. Only someone who has passed the first step can use them
// up, and the owner's recovery codes work even then.
async function tryAppCode(scope: Scope, step: SecondStep, code: string) {
  const key = step.userId;
  const daily = { of: OF, key: `daily ${key}`, limit: 50, windowMs: DAY };
  await requireWithinLimit(scope, daily);
  // Counted before it is checked, or guesses that are sent at once would all be checked.
  await spend(scope, { of: OF, key, limit: 10, windowMs: 5 * MINUTE });
  const period = await periodOf(scope, step, code);
  if (period !== undefined && period > step.lastPeriod)
    return { isUnused: lt(secondSteps.lastPeriod, period), set: { lastPeriod: period } };
  await spend(scope, daily);
  return undefined;
}

async function tryRecoveryCode(scope: Scope, step: SecondStep, code: string) {
  const hash = hashRecoveryCode(step.userId, code);
  const { recoveryHashes, unsavedRecoveryHashes: unsaved } = step;
  const restOf = (hashes: string[]) => hashes.filter((each) => each !== hash);
  if (recoveryHashes.includes(hash))
    return {
      isUnused: eq(secondSteps.recoveryHashes, recoveryHashes),
      set: { recoveryHashes: restOf(recoveryHashes) },
    };
  // Using one of the new recovery codes proves that they were saved, so they replace the old ones.
  if (unsaved?.includes(hash))
    return {
      isUnused: eq(secondSteps.unsavedRecoveryHashes, unsaved),
      set: { recoveryHashes: restOf(unsaved), unsavedRecoveryHashes: null },
    };
  await spend(scope, { of: OF, key: `recovery ${step.userId}`, limit: 10, windowMs: 5 * MINUTE });
  return undefined;
}

export const wrongCode = (status: 401 | 403) =>
  new Refusal(status, 'WRONG_CODE', 'The code is wrong, or was already used.', {
    issues: [issueAt('code', 'is wrong, or was already used. Wait for the next one')],
    isUsedUp: true,
  });
