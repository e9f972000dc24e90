import type { Context } from 'hono';
import type { Anyone } from '../accounts/viewer.ts';
import { callWithRetries } from '../platform/remote-calls/durable-objects.ts';
import { Refusal, unavailable } from '../platform/errors.ts';
import { logError } from '../platform/log.ts';
import type { Scope } from '../platform/scope.ts';

// Each event has one Durable Object, `LiveWall`, for every screen that is open on it.

export type Channel = 'wall' | 'scoreboard';

export async function openScreen(
  c: Context<Anyone>,
  eventKey: string,
  channel: Channel,
): Promise<Response> {
  if (c.req.header('Upgrade')?.toLowerCase() !== 'websocket')
    throw new Refusal(426, 'UPGRADE_REQUIRED', 'Open this address as a WebSocket.');
  const address = `https://wall/?event=${eventKey}&session=${c.var.sessionId ?? ''}&channel=${channel}`;
  const { webSocket } = await callWithRetries(c.env.bindings.WALL, eventKey, (wall) =>
    wall.fetch(address, { headers: { Upgrade: 'websocket' } }),
  ).catch((error: unknown) => {
    logError('wall_failed', error);
    throw unavailable('The live wall');
  });
  // A Response of our own, since the Durable Object's has headers that middleware cannot set.
  return new Response(null, { status: 101, webSocket });
}

export const updateScreens = (eventKey: string) => (scope: Scope) =>
  callWithRetries(scope.bindings.WALL, eventKey, (wall) => wall.catchUp());

/** For when someone who is already on a screen has changed. */
export const redrawScreens = (eventKey: string) => (scope: Scope) =>
  callWithRetries(scope.bindings.WALL, eventKey, (wall) => wall.redraw());
