import { and, eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { offers } from '../../../drizzle/offers.ts';
import { commit } from '../../platform/database/commit.ts';
import { guard, writeNothing } from '../../platform/database/guards.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { canonicalAddress, typedEmail } from '../../platform/input/email-address.ts';
import { blankable, text } from '../../platform/input/fields.ts';
import { jsonBody, queryString } from '../../platform/input/validation.ts';
import { clientNetwork } from '../../platform/rate-limits/client-network.ts';
import { trySpend } from '../../platform/rate-limits/rate-limit.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { sha256 } from '../../platform/secrets.ts';
import { HOUR, MINUTE } from '../../platform/time.ts';
import { personName } from '../new-account.ts';
import { selectOffers } from '../offers.ts';
import { signInAnswer, completeSignIn } from '../sessions/signing-in.ts';
import { codeField } from '../two-step/codes.ts';
import { passSecondStep } from '../two-step/signing-in.ts';
import { findAccountsAt, stillHasAddress, selectAccounts } from '../user.ts';
import { deadLink, nextField, mailPasswordReset, selectLinked, spendLink } from './mailed-links.ts';
import { joinAsNewcomer } from './newcomers.ts';
import { hashPassword, password } from './passwords.ts';
import { reclaimAccounts } from './reclaiming.ts';

export const passwordResetRoutes = new Hono<Scoped>()
  .post(
    '/auth/forgot',
    describe('Ask for a password reset link', { 202: messageAnswer }),
    jsonBody(z.object({ email: typedEmail, next: nextField })),
    async (c) => {
      const { db } = c.env;
      const { email, next } = c.req.valid('json');
      const isAllowed =
        (await trySpend(c.env, {
          of: 'reset mails',
          key: clientNetwork(c),
          limit: 100,
          windowMs: 5 * MINUTE,
        })) &&
        (await trySpend(c.env, {
          of: 'reset mails',
          key: sha256(canonicalAddress(email)),
          limit: 5,
          windowMs: HOUR,
        }));
      const account =
        isAllowed && (await findAccountsAt(db, email)).find(({ user }) => user.active);
      if (account)
        await commit(c.env, [
          guard('same_address', stillHasAddress(account.user), writeNothing),
          ...mailPasswordReset(c.env, account.user, next),
        ]);
      return c.json(
        { message: 'If that address has an account, a reset link is on its way.' },
        202,
      );
    },
  )
  .get(
    '/auth/password',
    describe('Whose password an invitation or reset token would set', {
      200: z.object({
        email: z.string(),
        needsCode: z.boolean().describe('The account has two-step sign-in'),
        offerId: z
          .string()
          .optional()
          .describe("Where it is a company's invitation, which using it accepts"),
      }),
    }),
    queryString(z.object({ token: text(200) })),
    async (c) => {
      const { account, offer } = await openToken(c.env, c.req.valid('query').token);
      return c.json({
        email: offer ? offer.email : account.user.email,
        needsCode: Boolean(account?.secondStep?.enabledAt),
        offerId: offer?.id,
      });
    },
  )
  .post(
    '/auth/password',
    describe('Set a password with an invitation or reset token', { 200: signInAnswer }),
    jsonBody(
      z.object({
        token: text(200),
        password,
        code: blankable(codeField),
        name: personName
          .optional()
          .describe("With an invitation to a company or an event, one's own name"),
      }),
    ),
    async (c) => {
      const { token, password, name, code } = c.req.valid('json');
      const { account, offer } = await openToken(c.env, token);
      const secondStep = account ? await passSecondStep(c.env, account, code) : [];
      const passwordHash = await hashPassword(password);
      const { person, writes } = offer
        ? joinAsNewcomer(c.env, offer, { name, passwordHash })
        : {
            person: account.user,
            writes: [
              ...spendLink(c.env, 'PASSWORD', token),
              ...reclaimAccounts(c.env, [account.user.id]),
              c.env.db
                .update(users)
                .set({ passwordHash, emailVerified: true })
                .where(eq(users.id, account.user.id)),
            ],
          };
      return c.json(await completeSignIn(c, person, [...secondStep, ...writes]));
    },
  );

async function openToken(scope: Scope, token: string) {
  const isOffer = eq(offers.tokenHash, sha256(token));
  const [[account], [offer], [holder]] = await scope.db.batch([
    selectLinked(scope, 'PASSWORD', token),
    selectOffers(scope, isOffer),
    // Accepting takes over an unconfirmed account at the address, which may have a second step.
    selectAccounts(scope.db)
      .innerJoin(offers, eq(offers.email, users.email))
      .where(and(isOffer, eq(users.emailVerified, false))),
  ]);
  if (account) return { account };
  if (offer) return { offer, account: holder };
  throw deadLink();
}
