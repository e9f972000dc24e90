import { and, eq, sql, type SQL } from 'drizzle-orm';
import { alias, type SQLiteColumn } from 'drizzle-orm/sqlite-core';
import { freshConnectCode, profiles, quizAnswers } from '../../../drizzle/companion.ts';
import { hidings } from '../../../drizzle/moderation.ts';
import { PROFILE_FIELDS, type ProfileField } from '../../../drizzle/vocabulary.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { FIRST_VISIBILITY } from '../profiles/profile.ts';

const ticket = alias(profiles, 'ticket');

type Side = typeof profiles | typeof ticket;

/** The account's empty fields are filled from the ticket's profile, and of two privacy choices the more private stays. */
export function mergeProfiles(db: Database, standInId: string, userId: string): Statement[] {
  const profileIdOf = (owner: string) =>
    sql`(select own.profile_id from ${profiles} as own where own.user_id = ${owner})`;
  const filled = (field: 'name' | 'avatarKey' | 'headline' | 'major' | 'year') =>
    sql`coalesce(${profiles[field]}, ${ticket[field]})`;
  const filledList = (field: 'skills' | 'skillKeys' | 'links') =>
    sql`iif(${profiles[field]} = '[]', ${ticket[field]}, ${profiles[field]})`;
  const visibility = PROFILE_FIELDS.map(
    (field) =>
      sql`${field}, json(iif(${morePrivate(showsField(field), FIRST_VISIBILITY[field])}, 'true', 'false'))`,
  );
  return [
    db
      .update(profiles)
      .set({
        name: filled('name'),
        avatarKey: filled('avatarKey'),
        headline: filled('headline'),
        major: filled('major'),
        year: filled('year'),
        skills: filledList('skills'),
        skillKeys: filledList('skillKeys'),
        links: filledList('links'),
        visibility: sql`json_object(${sql.join(visibility, sql`, `)})`,
        onWall: sql`${profiles.onWall} and ${ticket.onWall}`,
        // With no choice made, a profile that is off the wall is private.
        chosePublic: sql`iif(0 in (${profiles.chosePublic}, ${ticket.chosePublic}), 0,
          coalesce(${profiles.chosePublic}, iif(${profiles.onWall}, ${ticket.chosePublic}, null)))`,
        sharesQuiz: morePrivate(sharesQuiz, false),
        choices: sql`json_patch(${ticket.choices}, ${profiles.choices})`,
      })
      .from(ticket)
      .where(and(eq(profiles.userId, userId), eq(ticket.userId, standInId))),
    // If the staff hid the ticket's profile, the merged profile stays hidden.
    db
      .update(hidings)
      .set({ profileId: profileIdOf(userId) })
      .where(
        sql`${hidings.profileId} = ${profileIdOf(standInId)}
          and ${profileIdOf(userId)} is not null
          and not exists (select 1 from ${hidings} as own_hiding where own_hiding.profile_id = ${profileIdOf(userId)})`,
      ),
    // An account with no profile takes the ticket's. It gets a new code, since anyone who saw the
    // ticket knows the old one.
    db
      .update(profiles)
      .set({ userId, connectCode: freshConnectCode })
      .where(and(eq(profiles.userId, standInId), sql`${profileIdOf(userId)} is null`)),
  ];
}

interface Setting {
  isOn: SQL | SQLiteColumn;
  /** Whether the setting is a real choice: its owner saved it, or its field has a value. */
  counts: SQL;
}

/** The more private of two profiles' settings. An untouched default on an empty field is ignored. */
function morePrivate(settingOf: (side: Side) => Setting, isOnAtFirst: boolean): SQL {
  const first = sql.raw(String(Number(isOnAtFirst)));
  const [own, other] = [profiles, ticket].map((side) => {
    const { isOn, counts } = settingOf(side);
    return sql`iif(${counts} or ${isOn} != ${first}, ${isOn}, null)`;
  });
  return sql`coalesce(min(${own}, ${other}), ${own}, ${other}, ${first})`;
}

// Written into the SQL, since a statement binds at most 100 values.
const settingIn = (column: SQLiteColumn, name: string) =>
  sql`(${column} ->> ${sql.raw(`'${name}'`)})`;

const showsField =
  (field: ProfileField) =>
  (side: Side): Setting => ({
    isOn: settingIn(side.visibility, field),
    counts: sql`${settingIn(side.choices, field)} is not null
      or coalesce(${side[field === 'avatar' ? 'avatarKey' : field]}, '[]') != '[]'`,
  });

const sharesQuiz = (side: Side): Setting => ({
  isOn: side.sharesQuiz,
  counts: sql`${settingIn(side.choices, 'sharesQuiz')} is not null
    or exists (select 1 from ${quizAnswers} where ${quizAnswers.userId} = ${side.userId})`,
});
