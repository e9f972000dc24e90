import { and, eq, not, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { contests, holdings, scores, teamMembers, teams, trades } from '../../drizzle/contests.ts';
import { MARKET_MODES } from '../../drizzle/vocabulary.ts';
import { signedIn } from '../accounts/viewer.ts';
import { eventShape, toEvent } from '../events/event.ts';
import { EVENT, organising } from '../events/organising.ts';
import { requirePower } from '../events/permissions.ts';
import { updateScreens } from '../events/screens.ts';
import { keyOf, readEvent } from '../events/viewed-event.ts';
import { inBackground } from '../platform/background/jobs.ts';
import { commit } from '../platform/database/commit.ts';
import { guard, type Guard } from '../platform/database/guards.ts';
import { conflict, issueAt, notFound } from '../platform/errors.ts';
import { describe } from '../platform/http/operation.ts';
import { choice, keyField, oneLine, withDistinct } from '../platform/input/fields.ts';
import { jsonBody } from '../platform/input/validation.ts';
import type { Scoped } from '../platform/scope.ts';
import { contestAnswer, contestIs, selectContest, toContest } from './contest.ts';

export const MOST_CRITERIA = 10;

const USUAL = {
  teamSize: 4,
  rubric: [
    { id: 'usefulness', label: 'Solves a real problem', weight: 2 },
    { id: 'craft', label: 'Is well made', weight: 2 },
    { id: 'demo', label: 'Is clearly shown', weight: 1 },
  ],
  market: null,
};

const settings = z.object({
  enabled: z.boolean(),
  teamSize: z.int().min(1).max(50).optional(),
  rubric: withDistinct(
    'id',
    z
      .array(
        z.object({
          id: keyField,
          label: oneLine(100),
          weight: z.number().min(0.01).max(1000).default(1),
        }),
      )
      .min(1)
      .max(MOST_CRITERIA),
  ).optional(),
  market: z
    .object({
      mode: choice(MARKET_MODES),
      purse: z.int().min(1).max(100_000_000),
      needsCheckIn: z.boolean().optional().describe('Only those who are checked in may use it'),
    })
    .nullish(),
});

export const contestSettingsRoutes = new Hono<Scoped>()
  .get(
    `${EVENT}/contest`,
    describe("Read an event's contest as its organisers do, even while it is off", {
      200: contestAnswer.extend({ event: eventShape }),
    }),
    signedIn,
    async (c) => {
      const name = c.req.param();
      const [event, [stored]] = await readEvent(c, name, selectContest(c.env.db, keyOf(name)));
      requirePower(event, 'edit');
      const unbegun = {
        enabled: false,
        round: 1,
        isRoundOpen: true,
        isMarketOpen: true,
        onStage: null,
        revealed: 0,
        isPublished: false,
      };
      return c.json({
        event: toEvent(event, c.env.now),
        contest: stored ? toContest(stored) : { ...USUAL, ...unbegun },
      });
    },
  )
  .put(
    `${EVENT}/contest`,
    describe('Turn teams, judging and the market on or off. What is left out stays as it is', {
      200: contestAnswer,
    }),
    signedIn,
    organising('edit'),
    jsonBody(settings),
    async (c) => {
      const [{ db }, { key: eventKey }] = [c.env, c.var.event];
      const set = c.req.valid('json');
      const [stored] = await commit(
        c.env,
        [
          ...guardsFor(eventKey, set),
          db
            .insert(contests)
            .values({ ...USUAL, ...set, eventKey })
            .onConflictDoUpdate({ target: contests.eventKey, set }),
        ],
        selectContest(db, eventKey),
      );
      if (!stored) throw notFound('That event');
      inBackground(c, [updateScreens(eventKey)]);
      return c.json({ contest: toContest(stored) });
    },
  );

/** Refuses a change of settings that would invalidate existing teams, scores or trades. */
function guardsFor(
  eventKey: string,
  { teamSize, rubric, market }: z.infer<typeof settings>,
): Guard[] {
  const refusal = (field: string, cause: string) =>
    conflict('CONTEST_UNDER_WAY', `${field} ${cause}.`, [issueAt(field, cause)]);
  const itsTeams = sql`(select ${teams.id} from ${teams} where ${teams.eventKey} = ${eventKey})`;
  const guards: Guard[] = [
    guard(
      'teams_fit',
      sql`not exists (select 1 from ${teamMembers} where ${teamMembers.teamId} in ${itsTeams} group by ${teamMembers.teamId} having count(*) > ${teamSize ?? null})`,
      () => refusal('teamSize', 'cannot go below the size of a team that has formed'),
    ),
  ];
  if (rubric) {
    const differsIn = (field: string) => {
      const given = rubric.map((each) =>
        JSON.stringify([each.id, field === 'id' ? each.id : each.weight]),
      );
      return sql`(json_array_length(${contests.rubric}) != ${rubric.length} or exists (select 1 from json_each(${contests.rubric})
        where json_array(value ->> 'id', value -> ${field}) not in ${given}))`;
    };
    guards.push(
      guard(
        'same_criteria',
        sql`not ${contestIs(eventKey, differsIn('id'))} or not exists (select 1 from ${scores} where ${scores.eventKey} = ${eventKey})`,
        () => refusal('rubric', 'must keep its criteria, since judges have scored by them'),
      ),
      guard(
        'same_weights',
        not(contestIs(eventKey, and(eq(contests.isPublished, true), differsIn('weight')))),
        () => refusal('rubric', 'must keep its weights while the results are published'),
      ),
    );
  }
  if (market)
    guards.push(
      guard(
        'same_market_mode',
        sql`not exists (select 1 from ${trades} where ${trades.eventKey} = ${eventKey} and (${trades.shares} = 0) != ${Number(market.mode === 'FUNDING')})`,
        () => refusal('market.mode', 'cannot change, since play money has been spent'),
      ),
      guard(
        'purse_covers_spending',
        sql`not exists (select 1 from ${holdings} where ${holdings.teamId} in ${itsTeams} group by ${holdings.registrationId} having sum(${holdings.spent}) > ${market.purse})`,
        () => refusal('market.purse', 'cannot go below what someone has spent'),
      ),
    );
  return guards;
}
