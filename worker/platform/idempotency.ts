import type { Context } from 'hono';
import { randomToken, sha256 } from './secrets.ts';

export const POSTS_ONCE = { 'Idempotency-Key': 'The same key with the same body posts once' };

/** A value for a unique column, which is the same only when one person repeats one post. */
export const postKeyOf = (c: Context, userId: string, content: unknown): string =>
  sha256(JSON.stringify([userId, c.req.header('Idempotency-Key') ?? randomToken(), content]));
