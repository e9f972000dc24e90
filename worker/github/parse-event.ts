import * as z from 'zod';
import { parseOrRefuse } from '../platform/input/validation.ts';
import {
  pullPayload,
  reportOfRun,
  reportOfStatus,
  reportOfWorkflow,
  repositoryPayload,
  runPayload,
  statusPayload,
  suitePayload,
  workflowPayload,
  type Report,
} from './payloads.ts';

/** What the guild reads of one of GitHub's webhook events. */
export interface GitHubEvent {
  repository: z.infer<typeof repositoryPayload>;
  formerName?: string;
  /** GitHub sent the event through an App's installation. */
  isFromApp: boolean;
  sha?: string;
  branches?: (string | null | undefined)[];
  pull?: z.infer<typeof pullPayload> & { from: string };
  suite?: z.infer<typeof suitePayload>;
  report?: Report;
}

const commonFields = z.object({
  action: z.string().optional(),
  repository: repositoryPayload,
  installation: z.unknown().optional(),
});

type Reader = (payload: unknown, now: string) => GitHubEvent | undefined;

const readerOf =
  <Fields extends z.ZodRawShape>(
    fields: Fields,
    read: (
      given: z.infer<z.ZodObject<Fields>>,
      about: z.infer<typeof commonFields>,
      now: string,
    ) => Partial<GitHubEvent> | undefined,
  ): Reader =>
  (payload, now) => {
    const about = parseOrRefuse(commonFields, payload);
    const own = read(parseOrRefuse(z.object(fields), payload), about, now);
    return own && { ...own, repository: about.repository, isFromApp: Boolean(about.installation) };
  };

const login = z.object({ login: z.string().max(100) }).optional();

const READERS: Record<string, Reader> = {
  pull_request: readerOf(
    { before: z.string().max(64).optional(), pull_request: pullPayload },
    ({ before, pull_request: pull }, { action }) => ({
      pull: { ...pull, from: before ?? (action === 'opened' ? '' : pull.head.sha) },
    }),
  ),
  // Only a completed suite counts. GitHub queues one for every installed app, and some apps never
  // run theirs.
  check_suite: readerOf({ check_suite: suitePayload }, ({ check_suite: suite }, { action }) =>
    action === 'completed'
      ? { suite, sha: suite.head_sha, branches: [suite.head_branch] }
      : undefined,
  ),
  check_run: readerOf({ check_run: runPayload }, ({ check_run: run }, _, now) => ({
    report: reportOfRun(run, now),
    sha: run.head_sha,
    branches: [run.check_suite?.head_branch],
  })),
  workflow_run: readerOf({ workflow_run: workflowPayload }, ({ workflow_run: run }) => ({
    report: reportOfWorkflow(run),
    sha: run.head_sha,
    branches: [run.head_branch],
  })),
  status: readerOf(
    {
      ...statusPayload.shape,
      sha: z.string().max(64),
      branches: z.array(z.object({ name: z.string() })).default([]),
    },
    (status) => ({
      report: reportOfStatus(status),
      sha: status.sha,
      branches: status.branches.map(({ name }) => name),
    }),
  ),
  repository: readerOf(
    {
      changes: z
        .object({
          repository: z.object({ name: z.object({ from: z.string().max(100) }) }).optional(),
          owner: z.object({ from: z.object({ user: login, organization: login }) }).optional(),
        })
        .optional(),
    },
    ({ changes = {} }, { repository }) => {
      const [owner, name] = repository.full_name.split('/');
      const { user, organization = user } = changes.owner?.from ?? {};
      return {
        formerName: [organization?.login ?? owner, changes.repository?.name.from ?? name].join('/'),
      };
    },
  ),
};

/** Returns undefined for an event that the guild ignores. */
export const parseEvent = (
  name: string,
  payload: () => unknown,
  now: string,
): GitHubEvent | undefined =>
  Object.hasOwn(READERS, name) ? READERS[name]?.(payload(), now) : undefined;
