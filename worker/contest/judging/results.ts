import { eq, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { scores } from '../../../drizzle/contests.ts';
import { PODIUM } from '../../../drizzle/vocabulary.ts';
import { anyone, takesTickets } from '../../accounts/viewer.ts';
import { EVENT } from '../../events/organising.ts';
import { keyOf } from '../../events/viewed-event.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { forbidden } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { blankable, digits } from '../../platform/input/fields.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { readContest, type ContestRow } from '../contest.ts';
import { selectTeams, type TeamRow } from '../teams/team.ts';
import {
  NEGLIGIBLE,
  normalise,
  separateGroupsIn,
  totalOf,
  type Mean,
  type Total,
} from './normalising.ts';

const figures = { normalised: z.number().nullable(), rawMean: z.number().nullable() };

const resultShape = z
  .object({
    teamId: z.string(),
    name: z.string(),
    place: z
      .int()
      .nullable()
      .describe('Teams that tie on both figures share one. Null until it is scored'),
    round: z.int().describe('The last that it was in, which these figures are from'),
    ...figures,
    toTwoDecimals: z
      .object(figures)
      .describe('The same figures, rounded from the exact ones and not from those three decimals'),
    judges: z.int().describe('How many scored it'),
    prize: z.string().nullable(),
  })
  .meta({ id: 'TeamResult' });

export type TeamResult = z.infer<typeof resultShape>;

export const selectScores = (db: Database, eventKey: string | SQL) =>
  db.select().from(scores).where(eq(scores.eventKey, eventKey));

export const resultRoutes = new Hono<Scoped>().get(
  `${EVENT}/results`,
  describe('Rank the teams. For organisers, and for everyone once published', {
    200: z.object({
      results: z.array(resultShape),
      round: z.int(),
      isPublished: z.boolean(),
      separateGroups: z
        .array(z.array(z.string()))
        .describe(
          "The ids of this round's teams, in groups that no judges link, so that their scores cannot be compared. Empty if all can be",
        ),
    }),
  }),
  takesTickets,
  anyone,
  queryString(
    z
      .object({ round: blankable(digits(1, 100)).describe('As things stood after this one') })
      .optional(),
  ),
  async (c) => {
    const { db } = c.env;
    const name = c.req.param();
    const [event, contest, found, given] = await readContest(
      c,
      name,
      selectTeams(db, keyOf(name)),
      selectScores(db, keyOf(name)),
    );
    const { isPublished } = contest;
    if (!isPublished && !event.powers.includes('edit'))
      throw forbidden('The results are not published yet.', 'NOT_PUBLISHED');
    const round = Math.min(c.req.valid('query')?.round ?? contest.round, contest.round);
    const inRound = given.filter(
      (score) => score.round === round && found.some(({ id }) => id === score.teamId),
    );
    return c.json({
      results: resultsOf({ ...contest, round }, found, given),
      round,
      isPublished,
      separateGroups: separateGroupsIn(totalsOf(contest.rubric, inRound)),
    });
  },
);

type Score = typeof scores.$inferSelect;

interface RankedTeam {
  team: Pick<TeamRow, 'id' | 'name' | 'lastRound' | 'prize' | 'place'>;
  last: number;
  mean?: Mean;
}

/** Teams that went further come first, and each is ranked by the last round that it was in. */
export function resultsOf(
  { rubric, round, isPublished }: Pick<ContestRow, 'rubric' | 'round' | 'isPublished'>,
  entered: RankedTeam['team'][],
  given: Score[],
): TeamResult[] {
  const rounds = new Map(
    Array.from(
      Map.groupBy(given, (score) => score.round),
      ([number, some]) => [number, normalise(totalsOf(rubric, some))],
    ),
  );
  const standings = entered.map((team) => {
    const last = Math.min(team.lastRound, round);
    return { team, last, mean: rounds.get(last)?.get(team.id) };
  });
  const lead = (one: RankedTeam, other: RankedTeam) =>
    one.last - other.last ||
    leadIn('normalised', one, other) ||
    // An earlier release did not break ties by raw mean. Its published ties stand, since guild cards
    // may show them.
    (isPublished && one.team.place === other.team.place ? 0 : leadIn('rawMean', one, other));
  return standings
    .toSorted((one, other) => lead(other, one))
    .map((each) => ({
      teamId: each.team.id,
      name: each.team.name,
      place: each.mean ? 1 + standings.filter((other) => lead(other, each) > 0).length : null,
      round: each.last,
      ...figuresOf(each.mean, 3),
      toTwoDecimals: figuresOf(each.mean, 2),
      judges: each.mean?.judges ?? 0,
      prize: each.team.prize,
    }));
}

/** The places that have been revealed, counting up from the last on the podium. */
export const podiumOf = (results: TeamResult[], revealed: number) =>
  results.flatMap(({ place, name }) =>
    place !== null && place <= PODIUM && place > PODIUM - revealed ? { place, name } : [],
  );

const totalsOf = (rubric: ContestRow['rubric'], given: Score[]): Total[] =>
  given.map(({ judgeId, teamId, marks }) => ({ judgeId, teamId, total: totalOf(rubric, marks) }));

function leadIn(figure: 'normalised' | 'rawMean', one: RankedTeam, other: RankedTeam): number {
  const lead = (one.mean?.[figure] ?? -1000) - (other.mean?.[figure] ?? -1000);
  return Math.abs(lead) > NEGLIGIBLE ? lead : 0;
}

function figuresOf(mean: Mean | undefined, decimals: number) {
  const rounded = (figure?: number) =>
    figure === undefined
      ? null
      : Math.round((figure + NEGLIGIBLE) * 10 ** decimals) / 10 ** decimals;
  return { normalised: rounded(mean?.normalised), rawMean: rounded(mean?.rawMean) };
}
