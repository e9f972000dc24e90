import type { RubricLine } from '../../../drizzle/documents.ts';

// The formula, with a worked example, is in docs/contests.md.

export interface Total {
  judgeId: string;
  teamId: string;
  /** The weighted mean of a judge's marks for a team. */
  total: number;
}

export interface Mean {
  normalised: number;
  rawMean: number;
  judges: number;
}

/** Smaller differences are floating-point error. */
export const NEGLIGIBLE = 1e-9;

const meanOf = (values: number[]) =>
  values.reduce((sum, value) => sum + value, 0) / (values.length || 1);

export const totalOf = (rubric: RubricLine[], marks: Record<string, number>): number =>
  meanOf(rubric.map(({ id, weight }) => weight * (marks[id] ?? 0))) /
  meanOf(rubric.map(({ weight }) => weight));

/**
 * Each team's means for one round. A judge who gave every team the same total is left out of the
 * normalised mean.
 */
export function normalise(totals: Total[]): Map<string, Mean> {
  const habits = habitsIn(totals);
  const usualMean = meanOf(totals.map(({ total }) => total));
  const usualSpread = meanOf(Array.from(habits.values(), ({ spread }) => spread));
  const means = new Map<string, Mean>();
  for (const [teamId, given] of Map.groupBy(totals, (each) => each.teamId)) {
    const deviations = given.flatMap(({ judgeId, total }) => {
      const habit = habits.get(judgeId);
      return habit ? (total - habit.mean) / habit.spread : [];
    });
    means.set(teamId, {
      normalised: usualMean + usualSpread * meanOf(deviations),
      rawMean: meanOf(given.map(({ total }) => total)),
      judges: given.length,
    });
  }
  return means;
}

/**
 * The teams of one round, in groups whose normalised scores cannot be compared with another group's,
 * because no chain of judges and shared teams joins the two. Empty if all can be compared.
 */
export function separateGroupsIn(totals: Total[]): string[][] {
  const habits = habitsIn(totals);
  let groups = [...new Set(totals.map(({ teamId }) => teamId))].map((teamId) => [teamId]);
  for (const [judgeId, own] of Map.groupBy(totals, (each) => each.judgeId)) {
    // A judge with no spread moves no score, unless no judge has any and the raw means decide.
    if (habits.size > 0 && !habits.has(judgeId)) continue;
    const joined = groups.filter((group) => own.some(({ teamId }) => group.includes(teamId)));
    groups = [...groups.filter((group) => !joined.includes(group)), joined.flat()];
  }
  return groups.length > 1 ? groups : [];
}

/** The mean and spread of each judge, except judges who gave every team the same total. */
function habitsIn(totals: Total[]) {
  const habits = new Map<string, { mean: number; spread: number }>();
  for (const [judgeId, own] of Map.groupBy(totals, (each) => each.judgeId)) {
    const mean = meanOf(own.map(({ total }) => total));
    const spread = Math.sqrt(meanOf(own.map(({ total }) => (total - mean) ** 2)));
    if (spread > NEGLIGIBLE) habits.set(judgeId, { mean, spread });
  }
  return habits;
}
