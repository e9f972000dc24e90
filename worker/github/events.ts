import * as z from 'zod';

const repository = z.object({
  full_name: z.string().max(200).toLowerCase(),
  default_branch: z.string().optional(),
});
const sha = z.string().max(64);
const time = z.iso.datetime({ offset: true }).transform((value) => new Date(value).toISOString());

/** The few fields that we read of GitHub's payloads. */
export const pullRequestEvent = z.object({
  repository,
  /** On a push, the commit that it replaced. */
  before: sha.optional(),
  pull_request: z.object({ number: z.int(), head: z.object({ sha }), updated_at: time }),
});
export type PullRequestEvent = z.infer<typeof pullRequestEvent>;

export const checkSuiteEvent = z.object({
  action: z.string(),
  repository,
  check_suite: z.object({
    id: z.int(),
    head_sha: sha,
    head_branch: z.string().nullish(),
    conclusion: z.string().nullable(),
    app: z.object({ id: z.int() }),
    updated_at: time,
  }),
});
export type CheckSuiteEvent = z.infer<typeof checkSuiteEvent>;
