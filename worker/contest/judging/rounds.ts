import { and, eq, gte, not, sql, type SQL } from 'drizzle-orm';
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import { contests, scores, teams } from '../../../drizzle/contests.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { PODIUM } from '../../../drizzle/vocabulary.ts';
import { signedIn, type SignedIn } from '../../accounts/viewer.ts';
import { notifyGuests } from '../../events/messages/notifications.ts';
import { EVENT } from '../../events/organising.ts';
import { requirePowerToChange } from '../../events/permissions.ts';
import { updateScreens } from '../../events/screens.ts';
import { keyOf, type EventName } from '../../events/viewed-event.ts';
import { inBackground } from '../../platform/background/jobs.ts';
import { entriesOf, entry, isAmong } from '../../platform/database/bulk.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import { guard, type Guard } from '../../platform/database/guards.ts';
import { conflict, invalidField } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { clearable, identifier } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import {
  contestAnswer,
  contestIs,
  guardNotPublished,
  readContest,
  selectContest,
  toContest,
  type ContestRow,
} from '../contest.ts';
import { isOnTeam, selectTeams } from '../teams/team.ts';
import { podiumOf, resultsOf, selectScores } from './results.ts';
import { runningOrderOf } from './running-order.ts';

const MOST_ROUNDS = 10;

const steps = z.object({
  onStage: clearable(identifier).optional().describe("A team's id"),
  isRoundOpen: z.boolean().optional().describe('Opening it hides the winners again'),
  isMarketOpen: z.boolean().optional(),
  revealed: z
    .int()
    .min(0)
    .max(PODIUM)
    .optional()
    .describe('From 1, it closes the round and the market'),
  isPublished: z
    .boolean()
    .optional()
    .describe('Publishing does so too, reveals all, and tells the teams'),
});

export const roundRoutes = new Hono<Scoped>()
  .patch(
    `${EVENT}/contest`,
    describe('Run the contest: the stage, closing and opening, revealing and publishing', {
      200: contestAnswer.extend({
        podium: z
          .array(z.object({ place: z.int(), name: z.string() }))
          .describe(
            'The teams that the projector now shows. A tie, or too few teams, leaves a place empty',
          ),
      }),
    }),
    signedIn,
    jsonBody(steps),
    async (c) => {
      const { db } = c.env;
      const given = c.req.valid('json');
      const run = await readToRun(c, c.req.param());
      const { event, contest, entered, results } = run;
      if (
        given.onStage &&
        !runningOrderOf(contest, entered).order.some(({ id }) => id === given.onStage)
      )
        throw invalidField('onStage', 'must be a team in this round');
      const shows = given.isPublished === true || (given.revealed ?? 0) > 0;
      if (shows && given.isRoundOpen)
        throw invalidField('isRoundOpen', 'cannot be true while winners are shown');
      if (shows) requireScored(run);
      const set = {
        ...given,
        ...(given.isRoundOpen && { revealed: 0, isPublished: false }),
        ...(shows && { isRoundOpen: false, isMarketOpen: false }),
        ...(given.isPublished && { revealed: PODIUM }),
      };
      const places = results.map(({ teamId, place }) => ({ teamId, place }));
      const isYetToHear = and(
        isOnTeam(sql`${registrations.id}`),
        contestIs(event.key, eq(contests.isPublished, false)),
      );
      const publishing = [
        db
          .update(teams)
          .set({
            place: sql`(select ${entry('place')} from ${entriesOf(places)} where ${entry('teamId')} = ${teams.id})`,
          })
          .where(eq(teams.eventKey, event.key)),
        ...notifyGuests(c.env, event, isYetToHear, {
          kind: 'RESULTS_PUBLISHED',
          text: `The results of ${event.name} are out.`,
          detail: "What the judges wrote for you is on your team's page, in the companion.",
        }),
      ];
      const guards = shows ? [guardSameScores(run)] : [];
      const answer = await commitStep(c, run, guards, set, given.isPublished ? publishing : []);
      return c.json({ ...answer, podium: podiumOf(results, answer.contest.revealed) });
    },
  )
  .post(
    `${EVENT}/rounds`,
    describe(
      'Close this round, and send its best teams to the next. Those that tie for the last place all go',
      { 201: contestAnswer },
    ),
    signedIn,
    jsonBody(z.object({ best: z.int().min(1).max(200) })),
    async (c) => {
      const run = await readToRun(c, c.req.param());
      const { event, contest, results } = run;
      requireScored(run);
      if (contest.round === MOST_ROUNDS)
        throw conflict('LAST_ROUND', `A contest has at most ${MOST_ROUNDS} rounds.`);
      const { best } = c.req.valid('json');
      const through = results
        .filter(({ round, place }) => round === contest.round && place !== null && place <= best)
        .map(({ teamId }) => teamId);
      const round = contest.round + 1;
      const guards = [guardNotPublished(event.key), guardSameScores(run)];
      const answer = await commitStep(c, run, guards, { ...AT_THE_START, round }, [
        c.env.db.update(teams).set({ lastRound: round }).where(isAmong(teams.id, through)),
      ]);
      return c.json(answer, 201);
    },
  )
  .delete(
    `${EVENT}/rounds/latest`,
    describe('Take back a round that nobody has scored in, and open the one before', {
      200: contestAnswer,
    }),
    signedIn,
    async (c) => {
      const run = await readToRun(c, c.req.param());
      const { event, contest } = run;
      if (contest.round === 1) throw conflict('FIRST_ROUND', 'This is the first round.');
      const round = contest.round - 1;
      const guardUnscored = guard(
        'round_unscored',
        sql`not exists (select 1 from ${scores} where ${scores.eventKey} = ${event.key} and ${scores.round} > ${round})`,
        () => conflict('ROUND_SCORED', 'Judges have begun to score this round.'),
      );
      return c.json(
        await commitStep(c, run, [guardUnscored], { ...AT_THE_START, round }, [
          c.env.db
            .update(teams)
            .set({ lastRound: round })
            .where(and(eq(teams.eventKey, event.key), gte(teams.lastRound, round))),
        ]),
      );
    },
  );

const AT_THE_START = { isRoundOpen: true, onStage: null, revealed: 0 };

/** The current round's marks as one string, to detect whether any has changed. */
const marksOf = (eventKey: SQL | string) =>
  sql<string>`(select coalesce(group_concat(line), '') from (select ${scores.teamId} || ${scores.marks} as line from ${scores}
    where ${scores.eventKey} = ${eventKey} and ${scores.round} = (select ${contests.round} from ${contests} where ${contests.eventKey} = ${eventKey})
    order by ${scores.teamId}, ${scores.judgeId}))`;

async function readToRun(c: Context<SignedIn>, name: EventName) {
  const { db } = c.env;
  const key = keyOf(name);
  const [event, contest, entered, given, [read]] = await readContest(
    c,
    name,
    selectTeams(db, key),
    selectScores(db, key),
    db.select({ marks: sql<string>`(${marksOf(key)})` }).from(sql`(select 1)`),
  );
  requirePowerToChange(event, 'edit');
  return {
    event,
    contest,
    entered,
    results: resultsOf(contest, entered, given),
    marks: read?.marks,
  };
}

type Run = Awaited<ReturnType<typeof readToRun>>;

function requireScored({ contest, results }: Run): void {
  if (!results.some(({ round, judges }) => round === contest.round && judges > 0))
    throw conflict('NOT_SCORED', 'Nobody has scored this round yet.');
}

const guardSameScores = ({ event, marks }: Run): Guard =>
  guard('same_scores', sql`${marksOf(event.key)} = ${marks}`, () =>
    conflict('CHANGED', 'A judge has just scored. Look at the results, and try again.'),
  );

async function commitStep(
  c: Context<SignedIn>,
  { event, contest }: Run,
  guards: Guard[],
  set: Partial<ContestRow>,
  writes: Statement[],
) {
  const { db } = c.env;
  const [stored] = await commit(
    c.env,
    [
      guard(
        'same_round',
        not(contestIs(event.key, sql`${contests.round} != ${contest.round}`)),
        () => conflict('CHANGED', 'Another round has just begun. Reload to see it.'),
      ),
      ...guards,
      ...writes,
      db
        .update(contests)
        .set({ round: contest.round, ...set })
        .where(eq(contests.eventKey, event.key)),
    ],
    selectContest(db, event.key),
  );
  inBackground(c, [updateScreens(event.key)]);
  return { contest: toContest(stored ?? contest) };
}
