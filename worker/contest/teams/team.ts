import { and, eq, getTableColumns, gt, sql, type SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import * as z from 'zod';
import { teamEntries, teamMembers, teams } from '../../../drizzle/contests.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { EVENT } from '../../events/organising.ts';
import { hasPlace } from '../../events/registrations/holders.ts';
import {
  keyOf,
  type Caller,
  type EventName,
  type Results,
  type ViewedEvent,
} from '../../events/viewed-event.ts';
import { parsedJson } from '../../platform/database/bulk.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guard, type Guard } from '../../platform/database/guards.ts';
import { notFound } from '../../platform/errors.ts';
import { imageUrlOf } from '../../platform/images/images.ts';
import type { Scope } from '../../platform/scope.ts';
import { isCompeting, readContest, type ContestRow } from '../contest.ts';

export const TEAM = `${EVENT}/teams/:teamId`;

export type TeamPath = EventName & { teamId: string };

export const teamShape = z
  .object({
    id: z.string(),
    name: z.string(),
    pitch: z.string().nullable(),
    links: z.array(z.string()),
    imageUrl: z.string().nullable(),
    size: z.int(),
    members: z.array(z.string()).describe('Their names, for those who attend, judge or organise'),
    isOwn: z.boolean(),
    joinCode: z.string().optional().describe('For its members and organisers'),
    lastRound: z.int().describe('It is in each round up to this one'),
    place: z.int().nullable().describe('Once the results are published'),
    prize: z.string().nullable().describe('Likewise, but organisers see it sooner'),
  })
  .meta({ id: 'Team' });

export type Team = z.infer<typeof teamShape>;

export const teamAnswer = z.object({ team: teamShape });

/** Short enough to read aloud and type. */
export const freshJoinCode = sql`hex(randomblob(4))`;

/** In the running order. */
export const selectTeams = (db: Database, eventKey: string | SQL, where?: SQL) =>
  db
    .select({
      ...getTableColumns(teams),
      members: parsedJson<{ id: string; name: string; cardOf: string | null }[]>(
        sql`(${sql`select json_group_array(json_object('id', ${registrations.id}, 'name', ${registrations.name}, 'cardOf', ${teamMembers.cardOf}))
        from ${teamMembers} cross join ${registrations} on ${registrations.id} = ${teamMembers.registrationId}
        where ${teamMembers.teamId} = ${teams.id}`})`,
      ),
    })
    .from(teams)
    .where(and(eq(teams.eventKey, eventKey), isCompeting, where))
    .orderBy(teams.id);

export type TeamRow = Awaited<ReturnType<typeof selectTeams>>[number];

export const isOwnTeam = ({ ownRegistration }: ViewedEvent, { members }: TeamRow): boolean =>
  members.some(({ id }) => id === ownRegistration?.id);

export function toTeam(event: ViewedEvent, row: TeamRow): Team {
  const { id, name, pitch, links, members, lastRound } = row;
  const [isOwn, organises] = [isOwnTeam(event, row), event.powers.includes('edit')];
  const attends = hasPlace(event.ownRegistration);
  const { isJudge = false, isPublished = false } = event.contest ?? {};
  return {
    id,
    name,
    pitch,
    links,
    imageUrl: imageUrlOf(row.imageKey),
    size: members.length,
    members: organises || attends || isJudge ? members.map((member) => member.name) : [],
    isOwn,
    ...((isOwn || organises) && { joinCode: row.joinCode }),
    lastRound,
    place: isPublished ? row.place : null,
    prize: isPublished || organises ? row.prize : null,
  };
}

/** As `readContest`, with the team that the path names. */
export async function readTeam<const Reads extends unknown[]>(
  c: Caller,
  path: TeamPath,
  ...reads: Reads
): Promise<[ViewedEvent, ContestRow, TeamRow, ...Results<Reads>]> {
  const [[event, contest, [team]], results] = await Promise.all([
    readContest(c, path, selectTeams(c.env.db, keyOf(path), eq(teams.id, path.teamId))),
    Promise.all(reads),
  ]);
  if (!team) throw notFound('That team');
  return [event, contest, team, ...results];
}

export const isOnTeam = (registrationId: string | SQL): SQL =>
  sql`exists (select 1 from ${teamMembers} where ${teamMembers.registrationId} = ${registrationId})`;

/** Checks every registration of the same address, so that cancelling and registering again hides nothing. */
export const hasBeenOnTeam = (registrationId: string | SQL, teamId: string | SQLiteColumn): SQL =>
  sql`${teamId} in (select ${teamEntries.teamId} from ${registrations} as given
    left join ${registrations} as twin on twin.email = given.email and twin.event_key = given.event_key
    cross join ${teamEntries} on ${teamEntries.registrationId} = coalesce(twin.id, given.id)
    where given.id = ${registrationId})`;

export const takeOffTeam = (
  { db, now }: Scope,
  registrationId: string,
  teamId: string,
): Statement[] => [
  db
    .delete(teamMembers)
    .where(and(eq(teamMembers.registrationId, registrationId), eq(teamMembers.teamId, teamId))),
  db
    .delete(teamEntries)
    .where(
      and(
        eq(teamEntries.registrationId, registrationId),
        eq(teamEntries.teamId, teamId),
        gt(teamEntries.undoUntil, now),
      ),
    ),
];

export const guardTeamCompeting = (teamId: string): Guard =>
  guard(
    'team_competing',
    sql`exists (select 1 from ${teams} where ${teams.id} = ${teamId} and ${isCompeting})`,
    () => notFound('That team'),
  );
