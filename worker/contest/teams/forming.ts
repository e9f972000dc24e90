import { and, eq, gt, lte, not, or, sql } from 'drizzle-orm';
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import {
  contests,
  holdings,
  scores,
  teamEntries,
  teamMembers,
  teams,
  trades,
} from '../../../drizzle/contests.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { signedIn, takesTickets, type SignedIn } from '../../accounts/viewer.ts';
import { EVENT } from '../../events/organising.ts';
import { holdersOf, takeUpRegistration } from '../../events/registrations/holders.ts';
import { updateScreens } from '../../events/screens.ts';
import { keyOf, type ViewedEvent } from '../../events/viewed-event.ts';
import { inBackground } from '../../platform/background/jobs.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import { guard, guardConstraint, type Guard } from '../../platform/database/guards.ts';
import { conflict, forbidden, issueAt, notFound } from '../../platform/errors.ts';
import { describe, endsOwnAccess, messageAnswer } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { discardImage } from '../../platform/images/unused-images.ts';
import { oneLine, text } from '../../platform/input/fields.ts';
import { fold } from '../../platform/input/search.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { after, MINUTE } from '../../platform/time.ts';
import {
  alreadyPublished,
  contestIs,
  guardHasPlace,
  guardNotPublished,
  readContest,
  requirePlace,
} from '../contest.ts';
import {
  freshJoinCode,
  guardTeamCompeting,
  isOnTeam,
  isOwnTeam,
  readTeam,
  selectTeams,
  takeOffTeam,
  TEAM,
  teamAnswer,
  toTeam,
  type Team,
} from './team.ts';

const MOST_TEAMS = 200;
/** Someone who joined the wrong team can leave within this time, and is then not counted as a former member. */
const TIME_TO_UNDO = 10 * MINUTE;

export const teamName = oneLine(60);

export const guardUniqueTeamName = guardConstraint('teams.name_key', () =>
  conflict('NAME_TAKEN', 'Another team has this name.', [
    issueAt('name', 'is taken by another team'),
  ]),
);

export const formingRoutes = new Hono<Scoped>()
  .post(
    `${EVENT}/teams`,
    describe('Start a team. Others join it with its code', { 201: teamAnswer }),
    takesTickets,
    signedIn,
    jsonBody(z.object({ name: teamName })),
    async (c) => {
      const { db, now } = c.env;
      const [event] = await readContest(c, c.req.param());
      const { name } = c.req.valid('json');
      const id = newId(now);
      const team = await enter(
        c,
        event,
        { teamId: id, undoUntil: null },
        [
          guard(
            'first_round_open',
            not(contestIs(event.key, or(gt(contests.round, 1), eq(contests.isRoundOpen, false)))),
            () => conflict('ROUND_CLOSED', 'The first round is over, so no more teams can enter.'),
          ),
          guard(
            'has_room_for_team',
            sql`${db.$count(teams, eq(teams.eventKey, event.key))} < ${MOST_TEAMS}`,
            () => conflict('CONTEST_FULL', `A contest takes ${MOST_TEAMS} teams.`),
          ),
        ],
        [
          db.insert(teams).values({
            id,
            eventKey: event.key,
            name,
            nameKey: fold(name),
            joinCode: freshJoinCode,
          }),
          guardUniqueTeamName,
        ],
      );
      return c.json({ team }, 201);
    },
  )
  .post(
    `${EVENT}/teams/join`,
    describe('Join a team by its code', { 200: teamAnswer }),
    takesTickets,
    signedIn,
    jsonBody(
      z.object({ code: text(100).transform((code) => code.replace(/[\s-]/g, '').toUpperCase()) }),
    ),
    async (c) => {
      const { db, now } = c.env;
      const name = c.req.param();
      const hasCode = eq(teams.joinCode, c.req.valid('json').code);
      const [event, , [found]] = await readContest(c, name, selectTeams(db, keyOf(name), hasCode));
      const registrationId = requirePlace(event, 'be in a team');
      if (!found) throw notFound('A team with that code');
      const { id } = found;
      const members = db.$count(teamMembers, eq(teamMembers.teamId, id));
      const team = await enter(c, event, { teamId: id, undoUntil: after(now, TIME_TO_UNDO) }, [
        guardTeamCompeting(id),
        guard('winners_unrevealed', not(contestIs(event.key, gt(contests.revealed, 0))), () =>
          conflict('RESULTS_PUBLISHED', 'The winners are on show, so nobody can join a team.'),
        ),
        guard(
          'has_room_for_member',
          not(contestIs(event.key, lte(contests.teamSize, members))),
          () => conflict('TEAM_FULL', `${found.name} is full.`),
        ),
        guard(
          'has_not_backed',
          sql`not exists (select 1 from ${holdings} where ${holdings.registrationId} = ${registrationId} and ${holdings.teamId} = ${id})`,
          () => conflict('HAS_BACKED', 'You have backed this team, so you cannot join it.'),
        ),
        guard(
          'has_not_judged',
          sql`not exists (select 1 from ${scores} where ${scores.teamId} = ${id} and ${scores.judgeId} in ${holdersOf(eq(registrations.id, registrationId))})`,
          () => conflict('HAS_JUDGED', 'You have judged this team, so you cannot join it.'),
        ),
      ]);
      return c.json({ team });
    },
  )
  .post(
    `${TEAM}/leave`,
    describe("Leave one's team. If that empties one that nobody has scored or backed, it goes", {
      200: messageAnswer,
    }),
    takesTickets,
    signedIn,
    endsOwnAccess,
    async (c) => {
      const { db } = c.env;
      const [event, contest, team] = await readTeam(c, c.req.param());
      if (!isOwnTeam(event, team)) throw forbidden('You are not in this team.');
      if (contest.isPublished) throw alreadyPublished();
      const isUnused = and(
        ...[teamMembers, scores, trades].map(
          (table) => sql`not exists (select 1 from ${table} where ${table.teamId} = ${team.id})`,
        ),
      );
      const [erased] = await commit(
        c.env,
        takeOffTeam(c.env, event.ownRegistration?.id ?? '', team.id),
        db
          .delete(teams)
          .where(and(eq(teams.id, team.id), isUnused))
          .returning({ imageKey: teams.imageKey }),
      );
      await discardImage(c.env, erased?.imageKey);
      inBackground(c, [updateScreens(event.key)]);
      return c.json({ message: `You have left ${team.name}.` });
    },
  );

async function enter(
  c: Context<SignedIn>,
  event: ViewedEvent,
  { teamId, undoUntil }: { teamId: string; undoUntil: string | null },
  guards: Guard[],
  writes: Statement[] = [],
): Promise<Team> {
  const { db } = c.env;
  const registrationId = requirePlace(event, 'be in a team');
  const [team] = await commit(
    c.env,
    [
      guardHasPlace(registrationId),
      guard('in_no_team', not(isOnTeam(registrationId)), () =>
        conflict('ALREADY_IN_TEAM', 'You are already in a team. Leave it first.'),
      ),
      guardNotPublished(event.key),
      ...guards,
      takeUpRegistration(db, event.key, c.var.viewer),
      ...writes,
      db.insert(teamMembers).values({ registrationId, teamId }),
      // Rejoining a team does not restart the time to undo.
      db.insert(teamEntries).values({ registrationId, teamId, undoUntil }).onConflictDoNothing(),
    ],
    selectTeams(db, event.key, eq(teams.id, teamId)),
  );
  if (!team) throw notFound('That team');
  inBackground(c, [updateScreens(event.key)]);
  return toTeam(event, team);
}
