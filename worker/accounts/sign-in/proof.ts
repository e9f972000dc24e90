import { sql, type SQL } from 'drizzle-orm';
import type { Context } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { forbidden, invalidField, issueAt, Refusal } from '../../platform/errors.ts';
import { firstIdAt } from '../../platform/ids.ts';
import { blankable } from '../../platform/input/fields.ts';
import { after, MINUTE } from '../../platform/time.ts';
import type { Account } from '../user.ts';
import type { SignedIn } from '../viewer.ts';
import { checkPassword } from './guess-limits.ts';
import { attemptedPassword } from './passwords.ts';

const FRESH_FOR = 10 * MINUTE;

export const proofFields = z.object({
  password: blankable(attemptedPassword).describe(
    'Required, unless the account has none. Then the sign-in must be under ten minutes old',
  ),
});

/** Asks for proof of identity, so that someone at a computer left signed in cannot change how the account signs in. */
export async function requireAuthentic(
  c: Context<SignedIn>,
  account: Account,
  password: string | undefined,
): Promise<void> {
  const { email, passwordHash } = account.user;
  if (!passwordHash) {
    if (password === undefined && c.var.sessionId >= firstIdAt(after(c.env.now, -FRESH_FOR)))
      return;
    throw forbidden(
      'This account has no password. Sign out and in again, then do this within ten minutes.',
      'SIGN_IN_AGAIN',
    );
  }
  if (password === undefined) throw invalidField('password', 'is required');

  if (!(await checkPassword(c, email, password, [account])))
    throw new Refusal(403, 'WRONG_PASSWORD', 'The password is wrong.', {
      issues: [issueAt('password', 'is wrong')],
    });
}

/** For a guard: the account still has the password and email address that were read. */
export const hasSameCredentials = ({ id, email, passwordHash }: Account['user']): SQL =>
  sql`(select ${users.active} and ${users.email} = ${email} and ${users.passwordHash} is ${passwordHash} from ${users} where ${users.id} = ${id})`;
