import type { Octokit } from '@octokit/core';
import * as z from 'zod';
import type { User } from '../../accounts/user.ts';
import { notFound, Refusal } from '../../platform/errors.ts';
import { spend } from '../../platform/rate-limits/rate-limit.ts';
import type { Scope } from '../../platform/scope.ts';
import type { Settings } from '../../platform/settings.ts';
import { after, HOUR, MINUTE, SECOND } from '../../platform/time.ts';

const A_PAGE = 100;
const MOST_PAGES = 10;

export const hasApp = (settings: Settings): boolean => settings.GITHUB_APP_ID !== undefined;

export function requireApp({ settings }: Scope): void {
  if (!hasApp(settings)) throw notFound('A GitHub App');
}

/** Limits one person's requests, since anyone can sign up and could use up the App's rate limit. */
export const spendOnGitHub = (scope: Scope, { id }: User): Promise<void> =>
  spend(scope, { of: 'requests to GitHub', key: id, limit: 60, windowMs: HOUR });

/** GitHub gave no usable answer. The message is shown to people, so it holds no detail of the request. */
export class GitHubError extends Error {
  readonly status: number | undefined;
  /** Set if a rate limit was the cause. */
  readonly limitedUntil: string | undefined;

  constructor(message: string, status?: number, limitedUntil?: string) {
    super(message);
    this.status = status;
    this.limitedUntil = limitedUntil;
  }

  /** A retry will not help, as when the App has been uninstalled. */
  get isLasting(): boolean {
    return this.status !== undefined && this.status < 500 && !this.limitedUntil;
  }
}

type Parameters = Record<string, unknown>;

/** GitHub's API, called with one token. Each answer is validated against a schema. */
export class GitHub {
  readonly #octokit: Octokit;

  private constructor(octokit: Octokit) {
    this.#octokit = octokit;
  }

  // Octokit is imported only here, so a guild with no App never loads it.
  static async with({ GITHUB_API_URL }: Settings, token?: string): Promise<GitHub> {
    return new GitHub((await import('./octokit.ts')).octokitFor(GITHUB_API_URL, token));
  }

  static async asApp(settings: Settings): Promise<GitHub> {
    const { GITHUB_APP_ID = '', GITHUB_APP_PRIVATE_KEY = '' } = settings;
    return GitHub.with(
      settings,
      await (await import('./octokit.ts')).tokenOfApp(GITHUB_APP_ID, GITHUB_APP_PRIVATE_KEY),
    );
  }

  async ask<Shape extends z.ZodType>(
    shape: Shape,
    route: string,
    parameters?: Parameters,
  ): Promise<z.output<Shape>> {
    return read(shape, (await this.#request(route, parameters)).data);
  }

  /** Reads every page of a list. If the answer is an object, `field` names the list inside it. */
  async list<Shape extends z.ZodType>(
    shape: Shape,
    route: string,
    parameters: Parameters,
    field?: string,
  ): Promise<z.output<Shape>[]> {
    const all: z.output<Shape>[] = [];
    for (let page = 1; page <= MOST_PAGES; page++) {
      const { data, headers } = await this.#request(route, {
        ...parameters,
        per_page: A_PAGE,
        page,
      });
      all.push(...read(z.array(shape), field ? read(z.looseObject({}), data)[field] : data));
      if (!headers.link?.includes('rel="next"')) return all;
    }
    throw new GitHubError(
      `GitHub lists more than the ${(A_PAGE * MOST_PAGES).toLocaleString('en')} entries that the guild reads.`,
    );
  }

  #request(
    route: string,
    parameters?: Parameters,
  ): Promise<{ data: unknown; headers: { link?: string } }> {
    return this.#octokit.request(route, parameters).catch((error: unknown) => {
      throw failureOf(error);
    });
  }
}

function read<Shape extends z.ZodType>(shape: Shape, data: unknown): z.output<Shape> {
  const result = shape.safeParse(data);
  if (!result.success) throw new GitHubError('GitHub gave an answer that the guild cannot read.');
  return result.data;
}

const refusalShape = z.object({
  message: z.string(),
  response: z.object({ status: z.number(), headers: z.record(z.string(), z.unknown()) }),
});

function failureOf(error: unknown): GitHubError {
  const { data: refusal } = refusalShape.safeParse(error);
  if (!refusal) return new GitHubError('GitHub could not be reached.');
  const { status, headers } = refusal.response;
  const wait = [403, 429].includes(status) ? waitIn(status, refusal.message, headers) : undefined;
  if (wait !== undefined)
    return rateLimited(after(new Date().toISOString(), Math.min(Math.max(wait, SECOND), HOUR)));
  const causes: Record<number, string> = {
    401: "GitHub does not accept the App's key.",
    403: 'GitHub says that the App lacks a permission, or is suspended.',
    404: 'GitHub has no such thing, or the App is no longer installed there.',
  };
  return new GitHubError(causes[status] ?? `GitHub answered ${status}.`, status);
}

export const rateLimited = (until: string) =>
  new GitHubError("The App has reached GitHub's rate limit for now.", 429, until);

/** The wait that GitHub's docs ask for: Retry-After, or else until the limit resets, or else a minute. */
function waitIn(
  status: number,
  message: string,
  headers: Record<string, unknown>,
): number | undefined {
  if (Number(headers['retry-after'])) return Number(headers['retry-after']) * SECOND;
  if (headers['x-ratelimit-remaining'] === '0')
    return Number(headers['x-ratelimit-reset']) * SECOND - Date.now() || MINUTE;
  return status === 429 || /rate limit/i.test(message) ? MINUTE : undefined;
}

/** For `catch`: returns undefined if GitHub answered with one of these statuses. */
export const ignoreStatus =
  (...statuses: number[]) =>
  (error: unknown): undefined => {
    if (!(error instanceof GitHubError) || !statuses.includes(error.status ?? 0)) throw error;
  };

/** For `catch` in a route: turns a failure of GitHub into a 503. */
export function refuseIfGitHubFails(error: unknown): never {
  throw error instanceof GitHubError
    ? new Refusal(503, 'UNAVAILABLE', error.message, { retryAfterSeconds: 30 })
    : error;
}
