import { and, eq } from 'drizzle-orm';
import { expect, it } from 'vitest';
import { users } from '../../../drizzle/accounts.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { openScope } from '../../platform/scope.ts';
import { bindings, ok } from '../../testing/api.ts';
import { hosted, register } from '../../testing/records/events.ts';
import { freshEmail, person } from '../../testing/records/people.ts';
import { isHeldBy, isHeldByUser, isOwnRegistration } from './holders.ts';

it.each([
  ['made it, and has confirmed its address', { madeIt: true, emailVerified: true }, true],
  ['made it, and has not confirmed its address', { madeIt: true, emailVerified: false }, true],
  ['has only confirmed its address', { madeIt: false, emailVerified: true }, true],
  ['has only signed up with its address', { madeIt: false, emailVerified: false }, false],
  ['has another address', { madeIt: false, emailVerified: true, email: freshEmail() }, false],
])(
  'says in all three forms whether a registration is held by an account that %s',
  async (_, { madeIt, ...account }, isHeld) => {
    const { db } = openScope(bindings);
    const guest = await person('GUEST');
    const { registration } = await ok(
      register(await hosted(), { email: guest.email }, madeIt ? guest : undefined),
    );
    const [isAccount, isThisOne] = [eq(users.id, guest.id), eq(registrations.id, registration.id)];
    const [viewer] = await db.update(users).set(account).where(isAccount).returning();
    const [stored] = await db.select().from(registrations).where(isThisOne);
    const finds = async (condition) =>
      (
        await db
          .select({ id: registrations.id })
          .from(registrations)
          .crossJoin(users)
          .where(and(isAccount, isThisOne, condition))
      ).length > 0;
    expect([
      await finds(isHeldByUser),
      await finds(isHeldBy(viewer)),
      isOwnRegistration(viewer, stored),
    ]).toEqual([isHeld, isHeld, isHeld]);
  },
);
