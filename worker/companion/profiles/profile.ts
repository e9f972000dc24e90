import { eq, getTableColumns, sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { connections, freshConnectCode, profiles } from '../../../drizzle/companion.ts';
import { PROFILE_FIELDS, type ProfileField } from '../../../drizzle/vocabulary.ts';
import { commit, onlyRow, type Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { isHidden, whyHidden } from '../../platform/hidden.ts';
import { imageUrlOf } from '../../platform/images/images.ts';
import { text } from '../../platform/input/fields.ts';
import type { Scope } from '../../platform/scope.ts';
import { randomToken } from '../../platform/secrets.ts';

/** Skills start visible, since only visible ones lead to recommendations. */
export const FIRST_VISIBILITY = {
  avatar: false,
  headline: false,
  major: false,
  year: false,
  skills: true,
  links: false,
};

const fieldsShape = z.object({
  avatar: z.string().nullable(),
  headline: z.string().nullable(),
  major: z.string().nullable(),
  year: z.union([z.string(), z.number()]).nullable(),
  skills: z.array(z.string()),
  links: z.array(z.string()),
});

const identityShape = { profileId: z.string(), name: z.string() };

/** What others see. */
export const cardShape = fieldsShape.partial().extend(identityShape);
export type Card = z.infer<typeof cardShape>;

export const profileShape = fieldsShape
  .extend({
    ...identityShape,
    connectCode: z.string(),
    visibility: z.record(z.enum(PROFILE_FIELDS), z.boolean()),
    onWall: z.boolean(),
    sharesQuiz: z.boolean(),
    public: z
      .boolean()
      .nullable()
      .describe("Its owner's choice. Null means from the first connection, while on the wall"),
    isPublic: z.boolean(),
    hiddenReason: z
      .string()
      .nullable()
      .describe('Why staff have hidden it from everyone else, if they have'),
  })
  .meta({ id: 'Profile' });
export type Profile = z.infer<typeof profileShape>;

/** Accepts the code as typed, or the URL in its QR code. */
export const connectCodeField = text(2000).transform((given) =>
  given.replace(/^.*\/connect\/|[?#].*$|[\s/-]/gs, '').toUpperCase(),
);

export const ensureProfile = (db: Database, userId: string): Statement =>
  db
    .insert(profiles)
    .values({
      userId,
      profileId: crypto.randomUUID(),
      connectCode: freshConnectCode,
      wallSecret: randomToken(),
      visibility: FIRST_VISIBILITY,
    })
    .onConflictDoNothing({ target: profiles.userId });

/**
 * Unless its owner has chosen, a profile is public from its first connection, and only while it is
 * on the wall.
 */
export const isPublic: SQL<boolean> =
  sql`(${users.active} and not ${isHidden('profileId', profiles.profileId)} and coalesce(${profiles.chosePublic},
  ${profiles.onWall} and exists (select 1 from ${connections} as met where met.user_id = ${profiles.userId})))`.mapWith(
    Boolean,
  );

/** For a query that joins `profiles` and `users`. */
export const profileColumns = {
  ...getTableColumns(profiles),
  name: sql<string>`coalesce(${profiles.name}, ${users.name})`,
  hiddenReason: whyHidden('profileId', profiles.profileId),
};

export const selectProfiles = (db: Database, where: SQL | undefined) =>
  db
    .select({ ...profileColumns, isPublic, active: users.active })
    .from(profiles)
    .innerJoin(users, eq(users.id, profiles.userId))
    .where(where);

export const selectOwnProfile = (db: Database, userId: string) =>
  selectProfiles(db, eq(profiles.userId, userId));

/** Makes the profile if there is none, commits the writes, and reads it back. */
export const saveOwnProfile = (scope: Scope, userId: string, writes: Statement[] = []) =>
  commit(
    scope,
    [ensureProfile(scope.db, userId), ...writes],
    selectOwnProfile(scope.db, userId),
  ).then(onlyRow);

export type ProfileRow = Omit<typeof profiles.$inferSelect, 'name'> & {
  name: string;
  hiddenReason: string | null;
};

const fieldsOf = ({ avatarKey, headline, major, year, skills, links }: ProfileRow) => ({
  avatar: imageUrlOf(avatarKey),
  headline,
  major,
  year,
  skills,
  links,
});

export function toProfile(row: ProfileRow & { isPublic: boolean }): Profile {
  const { profileId, connectCode, name, visibility, onWall, sharesQuiz } = row;
  return {
    profileId,
    connectCode,
    name,
    ...fieldsOf(row),
    visibility,
    onWall,
    sharesQuiz,
    public: row.chosePublic,
    isPublic: row.isPublic,
    hiddenReason: row.hiddenReason,
  };
}

/** Other people see a profile only through this function. */
export function toCard(row: ProfileRow): Card {
  if (row.hiddenReason !== null) return { profileId: row.profileId, name: 'Hidden profile' };
  const shown = Object.entries(fieldsOf(row)).filter(
    ([field, value]) => row.visibility[field as ProfileField] && value !== null,
  );
  return { profileId: row.profileId, name: row.name, ...Object.fromEntries(shown) };
}
