import { eq, sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { companies, users } from '../../drizzle/accounts.ts';
import { bootcampLinks } from '../../drizzle/bootcamp.ts';
import { BOOTCAMP_TRACKS, RANKS, ROLES, type Role } from '../../drizzle/vocabulary.ts';
import { precondition, type Statement } from '../platform/batch.ts';
import type { Database } from '../platform/database.ts';
import { forbidden } from '../platform/errors.ts';
import { instant } from '../platform/fields.ts';
import { rankOf } from './standing.ts';

export const STAFF = ['REVIEWER', 'ADMIN'] as const satisfies Role[];

export const isStaff = ({ role }: { role: Role }): boolean =>
  role === 'REVIEWER' || role === 'ADMIN';

export const companyShape = z.object({ id: z.string(), name: z.string() }).meta({ id: 'Company' });

export const userShape = z
  .object({
    id: z.string(),
    name: z.string(),
    email: z.string(),
    emailVerified: z.boolean(),
    role: z.enum(ROLES),
    rank: z.enum(RANKS),
    xp: z.int(),
    active: z.boolean(),
    createdAt: instant,
    company: companyShape.nullable(),
    bootcamp: z
      .object({
        userId: z.string(),
        bootcampStudentId: z.string(),
        bootcampTrack: z.enum(BOOTCAMP_TRACKS),
        bootcampWeek: z.int(),
        enrolledAt: instant,
        graduatedAt: instant.nullable(),
        tutorialQuest1Complete: z.boolean(),
        tutorialQuest2Complete: z.boolean(),
        eligibleForRealQuests: z.boolean(),
        createdAt: instant,
        updatedAt: instant,
      })
      .nullable(),
  })
  .meta({ id: 'User' });
export type User = z.infer<typeof userShape>;

export const userAnswer = z.object({ user: userShape });

export const selectAccounts = (db: Database) =>
  db
    .select({
      user: users,
      company: { id: companies.id, name: companies.name },
      bootcamp: bootcampLinks,
    })
    .from(users)
    .leftJoin(companies, eq(companies.id, users.companyId))
    .leftJoin(bootcampLinks, eq(bootcampLinks.userId, users.id));

/** A user as stored, password hash included. Only `toUser` of it may leave the API. */
export type Account = Awaited<ReturnType<typeof selectAccounts>>[number];

export const selectAccount = (db: Database, id: string) =>
  selectAccounts(db).where(eq(users.id, id));

export const findAccount = async (
  db: Database,
  where: SQL | undefined,
): Promise<Account | undefined> => (await selectAccounts(db).where(where))[0];

export function toUser({ user, company, bootcamp }: Account): User {
  const { id, name, email, emailVerified, role, xp, active, createdAt } = user;
  return {
    id,
    name,
    email,
    emailVerified,
    role,
    rank: rankOf(xp, user.grantedRank),
    xp,
    active,
    createdAt,
    company,
    bootcamp,
  };
}

/** `deed` completes "before you …". */
export function requireConfirmed({ emailVerified }: User, deed: string): void {
  if (!emailVerified)
    throw forbidden(`Confirm your email address before you ${deed}.`, 'EMAIL_UNCONFIRMED');
}

/** Aborts a batch that would give something to an account deleted or deactivated since it was read. */
export const isStillActive = (db: Database, id: string): Statement =>
  precondition(db, sql`(select ${users.active} from ${users} where ${users.id} = ${id})`);
