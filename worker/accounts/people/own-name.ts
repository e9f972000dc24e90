import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { audit } from '../../platform/audit.ts';
import { commit, onlyRow } from '../../platform/database/commit.ts';
import { describe } from '../../platform/http/operation.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import { spend } from '../../platform/rate-limits/rate-limit.ts';
import type { Scoped } from '../../platform/scope.ts';
import { HOUR } from '../../platform/time.ts';
import { nameColumns, personName } from '../new-account.ts';
import { guardSameAccess, selectAccount, toUser, userAnswer } from '../user.ts';
import { signedIn } from '../viewer.ts';

export const ownNameRoutes = new Hono<Scoped>().patch(
  '/users/self',
  describe("Change one's name, which the bootcamp then leaves alone", { 200: userAnswer }),
  signedIn,
  jsonBody(z.object({ name: personName })),
  async (c) => {
    const { db } = c.env;
    const { viewer } = c.var;
    const { name } = c.req.valid('json');
    // Each change is an entry in the audit log, which a stranger must not be able to flood.
    await spend(c.env, { of: 'changes of name', key: viewer.id, limit: 30, windowMs: HOUR });
    const writes = [
      guardSameAccess(viewer),
      db
        .update(users)
        .set({ ...nameColumns(name), hasOwnName: true })
        .where(eq(users.id, viewer.id)),
      ...audit(c.env, viewer, {
        action: 'PERSON_CHANGED',
        subject: { type: 'PERSON', id: viewer.id, name },
        before: { name: viewer.name },
        after: { name },
      }),
    ];
    return c.json({
      user: toUser(onlyRow(await commit(c.env, writes, selectAccount(db, viewer.id)))),
    });
  },
);
