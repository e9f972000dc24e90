import { and, eq, exists, type SQL } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { precondition, PRECONDITION, refuseOn } from '../platform/batch.ts';
import type { Database } from '../platform/database.ts';
import { conflict } from '../platform/errors.ts';

export const isAdmin = and(eq(users.role, 'ADMIN'), eq(users.active, true));

export const anAdminExists = (db: Database): SQL =>
  exists(db.select({ id: users.id }).from(users).where(isAdmin));

/** Goes last in a batch that may remove an admin. */
export const keepAnAdmin = (db: Database) => precondition(db, anAdminExists(db));

export const refuseLastAdmin = refuseOn(PRECONDITION, () =>
  conflict('LAST_ADMIN', 'This is the last admin. Make someone else an admin first.'),
);
