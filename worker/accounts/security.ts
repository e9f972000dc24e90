import { Hono } from 'hono';
import * as z from 'zod';
import { describe } from '../platform/http/operation.ts';
import type { Scoped } from '../platform/scope.ts';
import { selectPendingEmail } from './addresses/changing.ts';
import { loadPerson } from './people/listing.ts';
import { signedInBeforeTwoStep } from './viewer.ts';

const securityAnswer = z.object({
  security: z.object({
    hasPassword: z.boolean(),
    pendingEmail: z.string().nullable().describe('A new address that has yet to confirm'),
    recoveryCodesLeft: z.int(),
    hasUnsavedRecoveryCodes: z.boolean().describe('New ones wait to be confirmed as saved'),
    canTurnOffTwoStep: z.boolean(),
  }),
});

export const securityRoutes = new Hono<Scoped>().get(
  '/users/self/security',
  describe("Read how one's account is entered", { 200: securityAnswer }),
  signedInBeforeTwoStep,
  async (c) => {
    const { viewer } = c.var;
    const [account, [pending]] = await Promise.all([
      loadPerson(c.env.db, viewer.id),
      selectPendingEmail(c.env, viewer.id),
    ]);
    return c.json({
      security: {
        hasPassword: account.user.passwordHash !== null,
        pendingEmail: pending?.email ?? null,
        recoveryCodesLeft: account.secondStep?.recoveryHashes.length ?? 0,
        hasUnsavedRecoveryCodes: Boolean(account.secondStep?.unsavedRecoveryHashes),
        canTurnOffTwoStep: viewer.hasTwoStep && !account.isTwoStepRequired,
      },
    });
  },
);
