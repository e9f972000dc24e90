import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import { secondSteps, sessions } from '../../../drizzle/accounts.ts';
import { audit } from '../../platform/audit.ts';
import { commit, onlyRow } from '../../platform/database/commit.ts';
import { guardUnchanged, hasRow } from '../../platform/database/guards.ts';
import { conflict, forbidden } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { mailAccountNews } from '../account-mail.ts';
import { loadPerson } from '../people/listing.ts';
import { selectAccount, toUser, userAnswer } from '../user.ts';
import { allow, refusesApiKeys } from '../viewer.ts';

export const twoStepResetRoutes = new Hono<Scoped>().delete(
  '/admin/users/:id/two-step',
  describe('Take away the second step of someone who has lost their app and recovery codes', {
    200: userAnswer,
  }),
  allow('ADMIN'),
  refusesApiKeys,
  async (c) => {
    const { db } = c.env;
    const { viewer } = c.var;
    const person = toUser(await loadPerson(db, c.req.param('id')));
    const { id, name } = person;
    // This route asks for no code, so an admin could otherwise use it to turn off their own second
    // step without proof.
    if (id === viewer.id) throw forbidden('Only another admin can reset your second step.');
    if (!person.hasTwoStep) throw conflict('TWO_STEP_OFF', 'They have no second step to reset.');

    const isTheirs = eq(secondSteps.userId, id);
    const writes = [
      guardUnchanged('has_second_step', hasRow(secondSteps, isTheirs)),
      db.delete(secondSteps).where(isTheirs),
      // The device that was lost may still be signed in.
      db.delete(sessions).where(eq(sessions.userId, id)),
      ...audit(c.env, viewer, { action: 'TWO_STEP_RESET', subject: { type: 'PERSON', id, name } }),
      ...mailAccountNews(c.env, person, {
        cause: 'TWO_STEP_RESET',
        subject: 'Your two-step sign-in was reset',
        body: `${viewer.name}, a guild admin, has reset your two-step sign-in and signed out your devices. Sign in without a code, then set up your authenticator app again.\n\nIf you did not ask for this, tell them and reset your password.`,
      }),
    ];
    return c.json({ user: toUser(onlyRow(await commit(c.env, writes, selectAccount(db, id)))) });
  },
);
