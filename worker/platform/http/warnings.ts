import type { Context } from 'hono';
import * as z from 'zod';
import type { Scope } from '../scope.ts';
import { replaceResponse } from './middleware.ts';

/** For the shape of an answer that may carry the scope's warnings. */
export const warningField = {
  warning: z
    .string()
    .optional()
    .describe('Only if there is something to know, such as that a link shows the name of a member'),
};

/** The scope's warnings, after any that the answer has of its own. */
export const warningOf = ({ warnings }: Scope, own?: string | null): { warning?: string } =>
  warnings.size > 0 ? { warning: [own, ...warnings].filter(Boolean).join(' ') } : {};

/** Adds the scope's warnings to a successful answer. For use in middleware. */
export async function addWarnings(c: Context, scope: Scope): Promise<void> {
  if (scope.warnings.size === 0 || !c.res.ok) return;
  const { status, headers } = c.res;
  const answer = await c.res.json<{ warning?: string | null }>();
  const warned = { ...answer, ...warningOf(scope, answer.warning) };
  replaceResponse(c, Response.json(warned, { status, headers }));
}
