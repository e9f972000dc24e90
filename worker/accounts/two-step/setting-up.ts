import { and, eq, isNull, ne } from 'drizzle-orm';
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import { secondSteps, sessions } from '../../../drizzle/accounts.ts';
import { audit } from '../../platform/audit.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import { guardConstraint, guardUnchanged, hasRow } from '../../platform/database/guards.ts';
import { conflict, forbidden } from '../../platform/errors.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { blankable } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { mailAccountNews } from '../account-mail.ts';
import { loadPerson } from '../people/listing.ts';
import { hasSameCredentials, proofFields, requireAuthentic } from '../sign-in/proof.ts';
import { requireConfirmed, type Account, type User } from '../user.ts';
import { refusesApiKeys, signedIn, signedInBeforeTwoStep, type SignedIn } from '../viewer.ts';
import { newAuthenticator } from './authenticator.ts';
import { codeField, spendCode, wrongCode } from './codes.ts';
import { requireFullProof } from './proving.ts';
import { hashRecoveryCode, newRecoveryCodes } from './recovery-codes.ts';

const recoveryAnswer = z.object({
  recoveryCodes: z.array(z.string()).describe('Each works once, and they are not shown again'),
});

const bothProofs = proofFields.extend({ code: codeField });

export const twoStepSetupRoutes = new Hono<Scoped>()
  .post(
    '/users/self/two-step/setup',
    describe('Get the secret for an authenticator app. Nothing changes until it is enabled', {
      200: z.object({ secret: z.string(), uri: z.string().describe('For a QR code') }),
    }),
    signedInBeforeTwoStep,
    refusesApiKeys,
    jsonBody(proofFields),
    async (c) => {
      const { db, settings } = c.env;
      const { viewer } = c.var;
      // Otherwise whoever signed up with a stranger's address could keep its owner out for good.
      requireConfirmed(viewer, 'add a second step');
      if (viewer.hasTwoStep) throw alreadyOn();
      const account = await loadPerson(db, viewer.id);
      await requireAuthentic(c, account, c.req.valid('json').password);

      const issuer = new URL(settings.PUBLIC_URL).hostname;
      const { secret, uri, encryptedSecret } = await newAuthenticator(settings, issuer, viewer);
      await commit(c.env, [
        guardUnchanged('same_credentials', hasSameCredentials(account.user)),
        db.delete(secondSteps).where(and(isOf(viewer), isNull(secondSteps.enabledAt))),
        db
          .insert(secondSteps)
          .values({ userId: viewer.id, encryptedSecret, lastPeriod: 0, recoveryHashes: [] }),
        guardConstraint('second_steps', alreadyOn),
      ]);
      return c.json({ secret, uri });
    },
  )
  .post(
    '/users/self/two-step/enable',
    describe("Turn two-step sign-in on with the app's first code, and sign out other devices", {
      200: recoveryAnswer,
    }),
    signedInBeforeTwoStep,
    refusesApiKeys,
    jsonBody(z.object({ code: codeField })),
    async (c) => {
      const { db, now } = c.env;
      const { viewer, sessionId } = c.var;
      const { secondStep } = await loadPerson(db, viewer.id);
      if (!secondStep) throw conflict('NOT_SET_UP', 'Set up an authenticator app first.');
      if (secondStep.enabledAt) throw alreadyOn();
      const spent = await spendCode(c.env, secondStep, c.req.valid('json').code);
      if (!spent) throw wrongCode(403);

      const { recoveryCodes, recoveryHashes } = newRecoveryCodes(viewer.id);
      await commit(c.env, [
        ...spent,
        db.update(secondSteps).set({ enabledAt: now, recoveryHashes }).where(isOf(viewer)),
        db.delete(sessions).where(and(eq(sessions.userId, viewer.id), ne(sessions.id, sessionId))),
        ...announce(c.env, viewer, 'on'),
      ]);
      return c.json({ recoveryCodes });
    },
  )
  .post(
    '/users/self/two-step/recovery-codes',
    describe("Replace one's recovery codes", { 200: recoveryAnswer }),
    signedIn,
    refusesApiKeys,
    jsonBody(
      bothProofs.extend({
        keepOldUntilSaved: blankable(z.boolean()).describe(
          'The old codes then work until a new one is used, or sent to `recovery-codes/saved`',
        ),
      }),
    ),
    async (c) => {
      const { db } = c.env;
      const { viewer } = c.var;
      const { keepOldUntilSaved, ...proofs } = c.req.valid('json');
      const account = await loadPerson(db, viewer.id);
      const { recoveryCodes, recoveryHashes } = newRecoveryCodes(viewer.id);
      const codes = keepOldUntilSaved
        ? { unsavedRecoveryHashes: recoveryHashes }
        : { recoveryHashes, unsavedRecoveryHashes: null };
      await commit(c.env, [
        ...(await requireBothProofs(c, account, proofs)),
        db.update(secondSteps).set(codes).where(isOf(viewer)),
      ]);
      return c.json({ recoveryCodes });
    },
  )
  .post(
    '/users/self/two-step/recovery-codes/saved',
    describe('Confirm that new recovery codes are saved, which ends the old ones', {
      200: messageAnswer,
    }),
    signedIn,
    refusesApiKeys,
    jsonBody(z.object({ code: codeField.describe('One of the new codes. It is not used up') })),
    async (c) => {
      const { db } = c.env;
      const { viewer } = c.var;
      const { secondStep } = await loadPerson(db, viewer.id);
      const hash = hashRecoveryCode(viewer.id, c.req.valid('json').code);
      const unsaved = secondStep?.unsavedRecoveryHashes;
      if (unsaved?.includes(hash)) {
        const isThatSet = and(isOf(viewer), eq(secondSteps.unsavedRecoveryHashes, unsaved));
        await commit(c.env, [
          guardUnchanged('same_recovery_codes', hasRow(secondSteps, isThatSet)),
          db
            .update(secondSteps)
            .set({ recoveryHashes: unsaved, unsavedRecoveryHashes: null })
            .where(isThatSet),
        ]);
      } else if (!secondStep?.recoveryHashes.includes(hash))
        throw conflict(
          'CODES_REPLACED',
          'Those recovery codes have been replaced since they were shown. Get new ones.',
        );
      return c.json({ message: 'Your new recovery codes work, and the old ones no longer do.' });
    },
  )
  .post(
    '/users/self/two-step/disable',
    describe('Turn two-step sign-in off', { 200: messageAnswer }),
    signedIn,
    refusesApiKeys,
    jsonBody(bothProofs),
    async (c) => {
      const { db } = c.env;
      const { viewer } = c.var;
      const account = await loadPerson(db, viewer.id);
      if (account.isTwoStepRequired)
        throw forbidden(
          'This guild requires two-step sign-in of its staff, so it cannot be turned off.',
          'TWO_STEP_REQUIRED',
        );
      await commit(c.env, [
        ...(await requireBothProofs(c, account, c.req.valid('json'))),
        db.delete(secondSteps).where(isOf(viewer)),
        ...announce(c.env, viewer, 'off'),
      ]);
      return c.json({ message: 'Two-step sign-in is off.' });
    },
  );

/** Answers with the writes that use the code up. */
function requireBothProofs(
  c: Context<SignedIn>,
  account: Account,
  proofs: z.infer<typeof bothProofs>,
): Promise<Statement[]> {
  if (!account.secondStep?.enabledAt) throw conflict('TWO_STEP_OFF', 'Two-step sign-in is not on.');
  return requireFullProof(c, account, proofs);
}

const announce = (scope: Scope, person: User, state: 'on' | 'off') => [
  ...audit(scope, person, {
    action: 'PERSON_CHANGED',
    subject: { type: 'PERSON', id: person.id, name: person.name },
    before: { twoStep: person.hasTwoStep },
    after: { twoStep: state === 'on' },
  }),
  ...mailAccountNews(scope, person, {
    cause: 'TWO_STEP_CHANGED',
    subject: `Two-step sign-in is ${state}`,
    body: `Two-step sign-in was turned ${state} for your account.\n\nIf it was not you, tell a guild admin and reset your password.`,
  }),
];

const isOf = ({ id }: User) => eq(secondSteps.userId, id);

const alreadyOn = () => conflict('TWO_STEP_ON', 'Two-step sign-in is already on.');
