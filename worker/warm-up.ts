import { env } from 'cloudflare:workers';
import { readAccount } from './accounts/sessions/viewer-check.ts';
import { userShape } from './accounts/user.ts';
import type { Viewpoint } from './accounts/viewpoint.ts';
import { pageQuery } from './platform/http/paging.ts';
import { parseSettings } from './platform/settings.ts';
import { readBoard } from './quests/board/board.ts';

const SOMEONE: Viewpoint = {
  id: 'someone',
  email: '',
  emailVerified: true,
  role: 'ADVENTURER',
  rank: 'F',
  company: null,
  bootcamp: null,
};

/** Runs the parts of zod and Drizzle that nearly every request needs. It sends nothing to D1. */
export function warmUpApi(): void {
  userShape.safeParse(SOMEONE);
  readAccount.inBatch({ sessionId: '' });
  readBoard.inBatch(SOMEONE, pageQuery.parse({}));
  try {
    parseSettings(env);
  } catch {
    // Every request will answer with what is wrong.
  }
}
