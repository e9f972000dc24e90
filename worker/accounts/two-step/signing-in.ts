import { and, eq, isNotNull, not } from 'drizzle-orm';
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import { secondSteps, users } from '../../../drizzle/accounts.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { guard, hasRow, type Guard } from '../../platform/database/guards.ts';
import { issueAt, Refusal } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { isSameSecret, sealOf } from '../../platform/secrets.ts';
import { MINUTE } from '../../platform/time.ts';
import { clearCookie, readCookie, writeCookie } from '../sessions/session-cookie.ts';
import { completeSignIn, signInAnswer } from '../sessions/signing-in.ts';
import { hasSameCredentials } from '../sign-in/proof.ts';
import { findAccount, type Account } from '../user.ts';
import { codeField, spendCode, wrongCode } from './codes.ts';

const TIME_FOR_CODE = 10 * MINUTE;

/** Checks the two-step code, if the account needs one. The writes that it returns go in the sign-in's batch. */
export async function passSecondStep(
  scope: Scope,
  { user, secondStep }: Account,
  code: string | undefined,
): Promise<Statement[]> {
  if (!secondStep?.enabledAt) return [guardNoSecondStep(user.id, codeRequired)];
  if (code === undefined) throw codeRequired();
  const writes = await spendCode(scope, secondStep, code, () => wrongCode(401));
  if (!writes) throw wrongCode(401);
  return writes;
}

/** For a sign-in without a code, in case two-step sign-in is turned on while it is under way. */
export function guardNoSecondStep(userId: string, refusal: () => Error): Guard {
  const isOn = hasRow(
    secondSteps,
    eq(secondSteps.userId, userId),
    isNotNull(secondSteps.enabledAt),
  );
  return guard('no_second_step', not(isOn), refusal);
}

const codeRequired = () =>
  new Refusal(
    401,
    'CODE_REQUIRED',
    'This account has two-step sign-in, so code is required: the six digits from its authenticator app, or a recovery code.',
    { issues: [issueAt('code', 'is required')] },
  );

/** Sets a cookie once the password is right, so that the browser can send the code alone. The cookie signs nobody in. */
export function awaitCode(c: Context<Scoped>, { user }: Account): void {
  const until = String(Date.parse(c.env.now) + TIME_FOR_CODE);
  const value = [user.id, until, sealFirstStep(c.env, user, until)].join('.');
  writeCookie(c, 'first_step', value, TIME_FOR_CODE);
}

export const codeRoutes = new Hono<Scoped>().post(
  '/auth/login/code',
  describe("Finish a browser's sign-in that was asked for its code", { 200: signInAnswer }),
  jsonBody(z.object({ code: codeField })),
  async (c) => {
    const { db, now } = c.env;
    const [id = '', until = '', seal = ''] = readCookie(c, 'first_step')?.split('.') ?? [];
    const account = await findAccount(db, and(eq(users.id, id), eq(users.active, true)));
    const isLive =
      account?.secondStep?.enabledAt &&
      Number(until) > Date.parse(now) &&
      isSameSecret(seal, sealFirstStep(c.env, account.user, until));
    if (!isLive) throw firstStepEnded();

    const admission = await completeSignIn(c, account.user, [
      guard('same_credentials', hasSameCredentials(account.user), firstStepEnded),
      ...(await passSecondStep(c.env, account, c.req.valid('json').code)),
    ]);
    clearCookie(c, 'first_step');
    return c.json(admission);
  },
);

/** The signature of that cookie. A new password or email address makes it invalid. */
const sealFirstStep = ({ settings }: Scope, user: Account['user'], until: string) =>
  sealOf(
    settings.JWT_SECRET,
    'first step',
    [user.id, until, user.email, user.passwordHash].join(' '),
  );

const firstStepEnded = () =>
  new Refusal(
    401,
    'SIGN_IN_AGAIN',
    'That sign-in took too long, or began in another browser. Start again.',
  );
