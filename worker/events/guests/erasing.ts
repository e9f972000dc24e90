import { inArray, sql, type SQL } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import {
  connections,
  countedProfiles,
  freshConnectCode,
  profiles,
  questProgress,
  quizAnswers,
} from '../../../drizzle/companion.ts';
import { hidings } from '../../../drizzle/moderation.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { nameColumns } from '../../accounts/new-account.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';

const profileIdsOf = (userIds: SQL) =>
  sql`(select ${profiles.profileId} from ${profiles} where ${profiles.userId} in ${userIds})`;

/**
 * Erases these users' profiles, notes and progress. Their connections stay in other people's
 * journals, and as anonymous dots on walls.
 */
export const eraseCompanionData = (db: Database, userIds: SQL): Statement[] => [
  db
    .update(profiles)
    .set({
      name: null,
      headline: null,
      major: null,
      year: null,
      skills: [],
      skillKeys: [],
      links: [],
      visibility: sql`json_set(${profiles.visibility}, '$.avatar', json('false'))`,
      connectCode: freshConnectCode,
      onWall: false,
      chosePublic: false,
      sharesQuiz: false,
    })
    .where(inArray(profiles.userId, userIds)),
  db.delete(hidings).where(inArray(hidings.profileId, profileIdsOf(userIds))),
  db.update(connections).set({ note: null }).where(inArray(connections.userId, userIds)),
  ...[questProgress, countedProfiles, quizAnswers].map((table) =>
    db.delete(table).where(inArray(table.userId, userIds)),
  ),
];

/**
 * Erases and deactivates the stand-ins of these registrations. Call it before unlinking them, since
 * they cannot be found afterwards.
 */
export function retireStandIns(db: Database, which: SQL | undefined, newName: string): Statement[] {
  const standIns = sql`(select ${registrations.standInId} from ${registrations} where ${which})`;
  return [
    ...eraseCompanionData(db, standIns),
    db
      .update(users)
      .set({ ...nameColumns(newName), active: false })
      .where(inArray(users.id, standIns)),
  ];
}
