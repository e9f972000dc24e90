import type { Context } from 'hono';
import * as z from 'zod';
import { commit, onlyRow, type Statement } from '../../platform/database/commit.ts';
import type { Scoped } from '../../platform/scope.ts';
import { promoteByDomain } from '../admins.ts';
import { rememberBrowser } from '../sign-in/guess-limits.ts';
import { selectAccount, toUser, userShape } from '../user.ts';
import { writeCookie } from './session-cookie.ts';
import { SESSION_LIFETIME, startSession, tokenFor } from './sessions.ts';
import { asHint } from './viewer-hint.ts';

export const signInAnswer = z.object({ user: userShape, token: z.string() });

/** Commits the writes together with a new session, and signs the browser in. */
export async function completeSignIn<Route extends Scoped>(
  c: Context<Route>,
  person: { id: string; email: string },
  writes: Statement[],
): Promise<z.infer<typeof signInAnswer>> {
  const { db } = c.env;
  const session = startSession(c.env, person.id, c.req.header('User-Agent'));
  const account = onlyRow(
    await commit(
      c.env,
      [...writes, ...promoteByDomain(c.env, person), session.write],
      selectAccount(db, person.id),
    ),
  );
  const user = toUser(account);
  const token = await tokenFor(c.env, session.id, user, asHint(user));
  writeCookie(c, 'session', token, SESSION_LIFETIME);
  if (account.user.passwordHash) rememberBrowser(c, account.user.passwordHash);
  return { user, token };
}
