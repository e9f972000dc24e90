import { eq, inArray, isNull, sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { companies, secondSteps, users } from '../../drizzle/accounts.ts';
import { bootcampLinks } from '../../drizzle/bootcamp.ts';
import { guild } from '../../drizzle/guild.ts';
import { RANKS, ROLES, type Role } from '../../drizzle/vocabulary.ts';
import type { Statement } from '../platform/database/commit.ts';
import { isAmong } from '../platform/database/bulk.ts';
import type { Database } from '../platform/database/drizzle.ts';
import { guard, guardUnchanged, lostRace, type Guard } from '../platform/database/guards.ts';
import { forbidden } from '../platform/errors.ts';
import { spellingsOf } from '../platform/input/email-address.ts';
import { instant } from '../platform/input/fields.ts';
import type { Scope } from '../platform/scope.ts';
import { rankOf } from './ranks.ts';

export const STAFF = ['REVIEWER', 'ADMIN'] as const satisfies Role[];
export const MEMBERS_AND_STAFF = ['ADVENTURER', ...STAFF] as const;
/** Every role but guests. */
export const GUILD_ROLES = ['ADVENTURER', 'COMPANY', ...STAFF] as const;
export const QUEST_POSTERS = ['COMPANY', ...STAFF] as const;

const hasRoleAmong =
  (roles: readonly Role[]) =>
  ({ role }: { role: Role }): boolean =>
    roles.includes(role);

export const isStaff = hasRoleAmong(STAFF);
export const isMemberOrStaff = hasRoleAmong(MEMBERS_AND_STAFF);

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
    hasTwoStep: z.boolean(),
    needsTwoStep: z
      .boolean()
      .describe('The guild requires a second step of them, and they can only set it up'),
    createdAt: instant,
    company: companyShape.nullable(),
    ticketFor: z
      .string()
      .optional()
      .describe("Only for a ticket's session: the `slug/year` of the one event that it reaches"),
    bootcamp: z
      .object({
        userId: z.string(),
        bootcampStudentId: z.string().describe('Empty until the bootcamp has given one'),
        bootcampTrack: z.string(),
        bootcampWeek: z.int(),
        cohort: z.string().nullable(),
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
      secondStep: secondSteps,
      isTwoStepRequired:
        sql`iif(${inArray(users.role, STAFF)}, (select total(${guild.staffTwoStep}) from ${guild}), 0)`.mapWith(
          Boolean,
        ),
    })
    .from(users)
    .leftJoin(companies, eq(companies.id, users.companyId))
    .leftJoin(bootcampLinks, eq(bootcampLinks.userId, users.id))
    .leftJoin(secondSteps, eq(secondSteps.userId, users.id));

/** A user as stored, password hash included. Only `toUser` of it may leave the API. */
export type Account = Awaited<ReturnType<typeof selectAccounts>>[number];

export const selectAccount = (db: Database, id: string) =>
  selectAccounts(db).where(eq(users.id, id));

export const findAccount = async (
  db: Database,
  where: SQL | undefined,
): Promise<Account | undefined> => (await selectAccounts(db).where(where))[0];

/** The account at an email address. There can be two, under different spellings; the spelling as typed comes first. */
export async function findAccountsAt(db: Database, typed: string): Promise<Account[]> {
  const spellings = spellingsOf(typed);
  const place = ({ user }: Account) => spellings.indexOf(user.email);
  const holders = await selectAccounts(db).where(isAmong(users.email, spellings));
  return holders.sort((one, other) => place(one) - place(other));
}

export function toUser({ user, company, bootcamp, secondStep, isTwoStepRequired }: Account): User {
  const hasTwoStep = Boolean(secondStep?.enabledAt);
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
    hasTwoStep,
    needsTwoStep: isTwoStepRequired && !hasTwoStep,
    createdAt,
    company,
    ...(user.ticketFor && { ticketFor: user.ticketFor }),
    bootcamp: bootcamp && toBootcamp(bootcamp),
  };
}

const toBootcamp = (link: typeof bootcampLinks.$inferSelect): User['bootcamp'] => ({
  userId: link.userId,
  // The API has always given a string here, so a missing id is an empty string.
  bootcampStudentId: link.bootcampStudentId ?? '',
  bootcampTrack: link.bootcampTrack,
  bootcampWeek: link.bootcampWeek,
  cohort: link.cohort,
  enrolledAt: link.enrolledAt,
  graduatedAt: link.graduatedAt,
  tutorialQuest1Complete: link.tutorialQuest1Complete,
  tutorialQuest2Complete: link.tutorialQuest2Complete,
  eligibleForRealQuests: link.eligibleForRealQuests,
  createdAt: link.createdAt,
  updatedAt: link.updatedAt,
});

/** `action` completes "before you …". */
export function requireConfirmed({ emailVerified }: User, action: string): void {
  if (!emailVerified)
    throw forbidden(`Confirm your email address before you ${action}.`, 'EMAIL_UNCONFIRMED');
}

/** Aborts a batch that would give something to an account deleted or deactivated since it was read. */
export const guardActive = (id: string, refusal = lostRace): Guard =>
  guard(
    'account_active',
    sql`(select ${users.active} from ${users} where ${users.id} = ${id})`,
    refusal,
  );

/**
 * Goes with whatever someone issues, such as an invitation. Losing a role or a company ends what they
 * have issued, and would miss something issued at that very moment.
 */
export const guardSameAccess = ({ id, role, company }: User): Guard =>
  guardUnchanged(
    'same_access',
    sql`(select ${users.active} and ${users.role} = ${role} and ${users.companyId} is ${company?.id ?? null} from ${users} where ${users.id} = ${id})`,
  );

/** For a guard: the account has not been deleted, and still has the email address that was read. */
export const stillHasAddress = ({ id, email }: { id: string; email: string }): SQL =>
  sql`(select ${users.email} = ${email} and ${users.deletedAt} is null from ${users} where ${users.id} = ${id})`;

/**
 * What happens to quests and events when an account changes. `person` is the account before the
 * change, and the statements go after that write. Passed in, because accounts cannot import those
 * features.
 */
export interface AccountConsequences {
  /** They have been deactivated, or have left their role or company. */
  ofDeparture: (scope: Scope, person: User) => Statement[];
  /** A company is about to gain an active account. These statements go before that write. */
  ofArrival: (scope: Scope, companyId: string) => Statement[];
  ofNewAddress: (
    scope: Scope,
    person: User,
    email: string,
    options: { endsTickets: boolean },
  ) => Statement[];
}

/** A condition on `users` that leaves out stand-ins, the rows through which a ticket uses the companion. */
export const isAccount: SQL = isNull(users.ticketFor);
