import { createAppAuth } from '@octokit/auth-app';
import { Octokit } from '@octokit/core';
import { SECOND } from '../../platform/time.ts';

const ANSWERS_WITHIN = 8 * SECOND;

/** For all of one client's requests together, since a list has up to ten pages. */
const FINISHES_WITHIN = 25 * SECOND;

export function octokitFor(baseUrl: string, auth?: string): Octokit {
  const deadline = Date.now() + FINISHES_WITHIN;
  return new Octokit({
    baseUrl,
    auth,
    userAgent: 'Guildhall',
    request: {
      fetch(url: string, init: RequestInit) {
        const timeLeft = Math.min(ANSWERS_WITHIN, deadline - Date.now());
        if (timeLeft <= 0) throw new Error('GitHub did not finish in time.');
        return fetch(url, { ...init, signal: AbortSignal.timeout(timeLeft) });
      },
    },
  });
}

export const tokenOfApp = async (appId: string, privateKey: string): Promise<string> =>
  (await createAppAuth({ appId, privateKey })({ type: 'app' })).token;
