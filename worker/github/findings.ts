import type { checkSuites, Findings } from '../../drizzle/checks.ts';
import type { Check } from '../../drizzle/documents.ts';
import type { Report } from './payloads.ts';

export type Suite = Pick<
  typeof checkSuites.$inferSelect,
  'suiteId' | 'appId' | 'appName' | 'passed' | 'wasCancelled' | 'awaitsApproval' | 'completedAt'
>;

/**
 * Reduces all the reports on one commit to its current checks. A check is known by its name, and
 * its latest run replaces the earlier ones. A workflow or a suite is listed only if it has no jobs,
 * or if it has not passed and none of its jobs shows that.
 */
export function findingsIn(reports: Report[], allSuites: Suite[]): Findings {
  const ofKind = (kind: Report['kind']) =>
    reports.filter((each) => each.kind === kind).sort(inOrder);
  const everyWorkflow = ofKind('WORKFLOW');
  const workflows = everyWorkflow.filter(
    (each, index) => !everyWorkflow.slice(index + 1).some((later) => replaces(later, each)),
  );
  const replaced = everyWorkflow
    .filter((each) => !workflows.includes(each))
    .map(({ suiteId }) => suiteId);
  const workflowOf = (suiteId: number | null) =>
    workflows.find((each) => suiteId !== null && each.suiteId === suiteId);
  const stands = ({ suiteId }: { suiteId: number | null }) =>
    suiteId === null || !replaced.includes(suiteId) || workflowOf(suiteId) !== undefined;

  const everyRun = ofKind('RUN').filter(stands);
  // Two workflows may each have a job called "build".
  const runs = latestBy(everyRun, ({ source, name, suiteId }) => [
    source,
    name,
    workflowOf(suiteId)?.githubId,
  ]);
  const statuses = latestBy(ofKind('STATUS'), ({ name }) => [name]);
  const jobsOf = (suiteId: number | null) =>
    everyRun.filter((each) => suiteId !== null && each.suiteId === suiteId);
  const isNameless = ({ suiteId }: Suite) => jobsOf(suiteId).length === 0 && !workflowOf(suiteId);
  const suites = allSuites.filter(
    (suite) => stands(suite) && !(isNameless(suite) && wasRunAgain(suite, allSuites)),
  );

  const unlessShownByJobs = (suiteId: number | null, check: Check): Check[] => {
    const jobs = jobsOf(suiteId);
    if (jobs.length === 0) return [check];
    const { name, workflow, state, url, at } = check;
    const isNews =
      state !== 'PASSED' &&
      jobs.some((job) => runs.includes(job)) &&
      !jobs.some((job) => STATES[job.outcome] === state);
    // A workflow that has jobs has been approved, even if its last event said otherwise.
    return isNews ? [{ name, workflow, state, url, at }] : [];
  };
  const ofWorkflows = workflows.flatMap((workflow) => {
    const suite = suites.find(
      (each) => each.suiteId === workflow.suiteId && each.completedAt > workflow.reportedAt,
    );
    const check = toCheck(suite ? { ...workflow, outcome: outcomeOf(suite) } : workflow);
    return unlessShownByJobs(workflow.suiteId, check);
  });

  return {
    checks: [
      ...runs.map((run) => toCheck(run, workflowOf(run.suiteId))),
      ...ofWorkflows,
      ...statuses.map((status) => toCheck(status)),
      ...suites
        .filter((suite) => !workflowOf(suite.suiteId))
        .flatMap((suite) => unlessShownByJobs(suite.suiteId, toSuiteCheck(suite))),
    ],
    names: [
      ...new Set([...runs, ...workflows, ...statuses].map(({ kind, name }) => `${kind} ${name}`)),
    ],
    suites: countByApp(suites),
    nameless: countByApp(suites.filter(isNameless)),
  };
}

const inOrder = (one: Report, other: Report) =>
  one.startedAt.localeCompare(other.startedAt) || one.githubId - other.githubId;

/** A push and a pull request each start the workflow. Both runs count, unless the earlier was cancelled. */
const replaces = (later: Report, earlier: Report) =>
  later.source === earlier.source &&
  later.name === earlier.name &&
  (later.cause === earlier.cause || earlier.outcome === 'CANCELLED');

const latestBy = (reports: Report[], keyOf: (report: Report) => unknown[]): Report[] => [
  ...new Map(reports.map((report) => [JSON.stringify(keyOf(report)), report])).values(),
];

/** A suite has no name to match a rerun by. So only a cancelled suite counts as replaced by a later one. */
const wasRunAgain = (suite: Suite, all: Suite[]) =>
  suite.wasCancelled &&
  all.some(
    (other) =>
      other.appId === suite.appId && !other.wasCancelled && other.completedAt >= suite.completedAt,
  );

const STATES: Record<Report['outcome'], Check['state']> = {
  PENDING: 'PENDING',
  HELD: 'PENDING',
  PASSED: 'PASSED',
  FAILED: 'FAILED',
  CANCELLED: 'FAILED',
};

const outcomeOf = ({ awaitsApproval, passed }: Suite): Report['outcome'] =>
  awaitsApproval ? 'HELD' : passed ? 'PASSED' : 'FAILED';

const toCheck = (
  { name, outcome, url, reportedAt }: Pick<Report, 'name' | 'outcome' | 'url' | 'reportedAt'>,
  workflow?: Report,
): Check => ({
  name,
  workflow: workflow?.name ?? null,
  state: STATES[outcome],
  url,
  at: STATES[outcome] === 'PENDING' ? null : reportedAt,
  ...(outcome === 'HELD' && { awaitsApproval: true }),
});

const toSuiteCheck = (suite: Suite): Check =>
  toCheck({
    name: suite.appName ?? 'A check suite',
    outcome: outcomeOf(suite),
    url: null,
    reportedAt: suite.completedAt,
  });

function countByApp(suites: Suite[]): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const { appId } of suites) counts[appId] = (counts[appId] ?? 0) + 1;
  return counts;
}
