import type { MiddlewareHandler } from 'hono';
import { replaceResponse } from '../../platform/http/middleware.ts';
import { apiKeyOf } from '../sessions/viewer-check.ts';

/**
 * Blanks every ticket in an answer to a read-only API key, because a ticket can cancel its
 * registration and open a session. This is middleware because every answer with an event also has
 * the viewer's registration.
 */
export const withholdTickets: MiddlewareHandler = async (c, next) => {
  await next();
  const isJson = c.res.headers.get('Content-Type')?.startsWith('application/json');
  if (!apiKeyOf(c)?.readOnly || !isJson) return;
  const json = await c.res.text();
  const body = json.includes('"ticket":') ? JSON.stringify(JSON.parse(json), withoutTicket) : json;
  replaceResponse(c, new Response(body, c.res));
};

/** A guest's answers may include a question with the id "ticket". Only a registration also has a status. */
function withoutTicket(this: object, field: string, value: unknown): unknown {
  return field === 'ticket' && typeof value === 'string' && 'status' in this ? '' : value;
}
