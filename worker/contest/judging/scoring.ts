import { and, eq, ne, not, or, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { contests, judges, scores, teams } from '../../../drizzle/contests.ts';
import type { RubricLine } from '../../../drizzle/documents.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { signedIn } from '../../accounts/viewer.ts';
import type { Viewpoint } from '../../accounts/viewpoint.ts';
import { eventShape, toEvent } from '../../events/event.ts';
import { EVENT, requireNotCancelled } from '../../events/organising.ts';
import { isHeldBy } from '../../events/registrations/holders.ts';
import { keyOf } from '../../events/viewed-event.ts';
import { commit } from '../../platform/database/commit.ts';
import { guard } from '../../platform/database/guards.ts';
import { conflict, forbidden, invalidField, notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { clip, optionalText } from '../../platform/input/fields.ts';
import { jsonBody, parseOrRefuse } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { contestIs, contestShape, readContest, scoreShape, toContest } from '../contest.ts';
import {
  guardTeamCompeting,
  hasBeenOnTeam,
  readTeam,
  selectTeams,
  TEAM,
  teamShape,
  toTeam,
} from '../teams/team.ts';
import { runningOrderOf } from './running-order.ts';

export const LONGEST_COMMENT = 1000;

const mark = z.int().min(1).max(10);

const scoreColumns = {
  teamId: scores.teamId,
  round: scores.round,
  scores: scores.marks,
  comment: scores.comment,
};

const notAJudge = () => forbidden("Only this contest's judges can score.", 'NOT_A_JUDGE');

/** The judge's registration at the event. A cancelled one counts too, since a judge needs no ticket. */
const anyRegistrationOf = (eventKey: string | SQL, judge: Viewpoint): SQL =>
  sql`(select ${registrations.id} from ${registrations} where ${and(eq(registrations.eventKey, eventKey), isHeldBy(judge))})`;

export const scoringRoutes = new Hono<Scoped>()
  .get(
    `${EVENT}/judging`,
    describe("All that a judge's page shows: the round's teams, the stage and their own scores", {
      200: z.object({
        event: eventShape,
        contest: contestShape,
        teams: z.array(teamShape).describe('Here `isOwn` is true too of one that they have left'),
        next: z.string().nullable().describe("A team's id"),
        scores: z.array(scoreShape),
      }),
    }),
    signedIn,
    async (c) => {
      const [{ db, now }, { viewer }] = [c.env, c.var];
      const name = c.req.param();
      const [event, contest, found, barred, own] = await readContest(
        c,
        name,
        selectTeams(db, keyOf(name)),
        db
          .select({ id: teams.id })
          .from(teams)
          .where(hasBeenOnTeam(anyRegistrationOf(keyOf(name), viewer), teams.id)),
        db
          .select(scoreColumns)
          .from(scores)
          .where(and(eq(scores.eventKey, keyOf(name)), eq(scores.judgeId, viewer.id))),
      );
      if (!event.contest?.isJudge) throw notAJudge();
      const { order, onStage, next } = runningOrderOf(contest, found);
      return c.json({
        event: toEvent(event, now),
        contest: { ...toContest(contest), onStage: onStage?.id ?? null },
        teams: order.map((team) => ({
          ...toTeam(event, team),
          isOwn: barred.some(({ id }) => id === team.id),
        })),
        next: next?.id ?? null,
        scores: own.filter(({ round }) => round === contest.round),
      });
    },
  )
  .put(
    `${TEAM}/score`,
    describe('Score a team, or change the score until the round closes', {
      200: z.object({ score: scoreShape, teamName: z.string() }),
    }),
    signedIn,
    jsonBody(
      z.object({
        scores: z.record(z.string(), z.unknown()).meta({
          additionalProperties: { type: 'integer', minimum: 1, maximum: 10 },
          description: 'By criterion',
        }),
        comment: optionalText(LONGEST_COMMENT),
        round: z
          .int()
          .optional()
          .describe('The one that was on show. If another has begun, this is refused'),
      }),
    ),
    async (c) => {
      const [{ db }, { viewer }] = [c.env, c.var];
      const [event, contest, team] = await readTeam(c, c.req.param());
      if (!event.contest?.isJudge) throw notAJudge();
      requireNotCancelled(event);
      const { comment = null, round = contest.round, ...given } = c.req.valid('json');
      const set = { marks: marksIn(contest.rubric, given), comment };
      const { key: eventKey } = event;
      const isIt = and(
        eq(scores.teamId, team.id),
        eq(scores.round, round),
        eq(scores.judgeId, viewer.id),
      );
      const [score] = await commit(
        c.env,
        [
          guard(
            'is_judge',
            sql`exists (select 1 from ${judges} where ${judges.eventKey} = ${eventKey} and ${judges.userId} = ${viewer.id})`,
            notAJudge,
          ),
          guard(
            'not_own_team',
            not(hasBeenOnTeam(anyRegistrationOf(eventKey, viewer), team.id)),
            () => forbidden('Nobody judges a team that they are in, or have been in.', 'OWN_TEAM'),
          ),
          guardTeamCompeting(team.id),
          guard(
            'round_open',
            not(
              contestIs(eventKey, or(ne(contests.round, round), eq(contests.isRoundOpen, false))),
            ),
            () => conflict('ROUND_CLOSED', `Round ${round} is closed, so its scores stand.`),
          ),
          guard(
            'team_in_round',
            sql`((select ${teams.lastRound} from ${teams} where ${teams.id} = ${team.id}) < ${round}) is not true`,
            () => conflict('NOT_IN_ROUND', `${team.name} is not in this round.`),
          ),
          guard('same_rubric', not(contestIs(eventKey, ne(contests.rubric, contest.rubric))), () =>
            conflict('CHANGED', 'The rubric has just changed. Reload to see it.'),
          ),
          db
            .insert(scores)
            .values({ ...set, eventKey, round, teamId: team.id, judgeId: viewer.id })
            .onConflictDoUpdate({ target: [scores.teamId, scores.round, scores.judgeId], set }),
        ],
        db.select(scoreColumns).from(scores).where(isIt),
      );
      if (!score) throw notFound('That team');
      return c.json({ score, teamName: team.name });
    },
  );

function marksIn(
  rubric: RubricLine[],
  given: { scores: Record<string, unknown> },
): Record<string, number> {
  const unknown = Object.keys(given.scores).find(
    (id) => !rubric.some((criterion) => criterion.id === id),
  );
  if (unknown !== undefined)
    throw invalidField(`scores.${clip(unknown, 64)}`, 'is not in the rubric');
  const marks = z.object(Object.fromEntries(rubric.map(({ id }) => [id, mark])));
  return parseOrRefuse(z.object({ scores: marks }), given).scores;
}
