import type { Findings } from '../../drizzle/checks.ts';
import type { Check } from '../../drizzle/documents.ts';
import { after, MINUTE } from '../platform/time.ts';

/** The guild stops waiting for a check that has not begun this long after the commit's last result. */
export const QUIET_AFTER = 30 * MINUTE;

const MOST_LISTED = 200;
const WORST_FIRST: Check['state'][] = ['FAILED', 'PENDING', 'NONE', 'PASSED'];

export interface Verdict {
  state: 'PENDING' | 'PASSED' | 'FAILED';
  checks: Check[];
}

/** The verdict when the App has read which checks the branch requires. */
export function verdictWithRequired({ checks, names }: Findings, required: string[]): Verdict {
  const missing = required.filter(
    (name) => !names.includes(`RUN ${name}`) && !names.includes(`STATUS ${name}`),
  );
  return verdictOn([...checks, ...unreported(missing)]);
}

/** The checks that an earlier delivery ran, and since when its revision has waited for them. */
export interface Expected {
  names: string[];
  since: string;
}

/** Adds each expected check that has not begun, since GitHub lists only those that have. */
export function withExpected(own: Findings, { names, since }: Expected, now: string): Findings {
  const begun = [...own.checks.map(({ name }) => name), ...own.names.map(withoutKind)];
  const isGivenUp =
    noneIsRunning(own) &&
    [since, ...own.checks.flatMap(({ at }) => at ?? [])].every(
      (at) => after(at, QUIET_AFTER) <= now,
    );
  const missing = names.filter((name) => !begun.includes(name));
  return { ...own, checks: [...own.checks, ...unreported(missing, isGivenUp)] };
}

/**
 * The verdict when only earlier commits show what to wait for: each check that at least half of
 * them ran, and as many unnamed suites as any of them ran. Once the commit has gone quiet, a
 * missing check is no longer awaited, since a workflow may be skipped for some paths. A missing
 * suite still is, since GitHub does not report a suite until it ends.
 */
export function verdictFromHistory(own: Findings, earlier: Findings[], isQuiet: boolean): Verdict {
  const usual = [...new Set(earlier.flatMap(({ names }) => names))].filter(
    (name) => 2 * earlier.filter(({ names }) => names.includes(name)).length >= earlier.length,
  );
  const missing = usual.filter((name) => !own.names.includes(name)).map(withoutKind);
  const awaitsSuite = earlier.some(({ nameless }) =>
    Object.entries(nameless).some(([app, count]) => count > (own.suites[app] ?? 0)),
  );
  return verdictOn([
    ...own.checks,
    ...unreported(missing, isQuiet && noneIsRunning(own)),
    ...unreported(awaitsSuite ? ['A suite that earlier commits ran'] : []),
  ]);
}

const withoutKind = (name: string) => name.replace(/^\w+ /, '');

const noneIsRunning = ({ checks }: Findings) => checks.every(({ state }) => state !== 'PENDING');

function unreported(names: string[], isGivenUp = false): Check[] {
  const state = isGivenUp ? 'NONE' : 'PENDING';
  return [...new Set(names)].map((name) => ({ name, workflow: null, state, url: null, at: null }));
}

function verdictOn(checks: Check[]): Verdict {
  const has = (state: Check['state']) => checks.some((check) => check.state === state);
  const place = ({ state }: Check) => WORST_FIRST.indexOf(state);
  return {
    state: has('FAILED') ? 'FAILED' : has('PENDING') || !has('PASSED') ? 'PENDING' : 'PASSED',
    checks: checks
      .toSorted((one, other) => place(one) - place(other) || one.name.localeCompare(other.name))
      .slice(0, MOST_LISTED),
  };
}
