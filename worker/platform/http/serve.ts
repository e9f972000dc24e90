import { bookmarkIn, passOnBookmark } from '../database/bookmarks.ts';
import { Refusal } from '../errors.ts';
import { logError, logInfo, underRequestId } from '../log.ts';
import { openScope, type Bindings, type Scope } from '../scope.ts';
import { SettingsError } from '../settings.ts';
import { noteLocalAddress } from './local-address.ts';

type Respond = (scope: Scope) => Response | Promise<Response>;

/** Answers one request, API or page, in a scope of its own. `route` names it in the log. */
export function serve(
  request: Request,
  bindings: Bindings,
  route: () => string,
  respond: Respond,
): Promise<Response> {
  const id = crypto.randomUUID();
  return underRequestId(id, async () => {
    const response = await answer(request, bindings, route, respond);
    response.headers.set('X-Request-Id', id);
    return response;
  });
}

/** Cloudflare stores the request's path with any line that is logged. These paths hold a ticket or a key. */
const HAS_SECRET_PATH = /^(\/api)?\/(tickets?|unsubscribe|connect)\//;

async function answer(
  request: Request,
  bindings: Bindings,
  route: () => string,
  respond: Respond,
): Promise<Response> {
  noteLocalAddress(request.url);
  let scope: Scope;
  try {
    scope = openScope(bindings, undefined, bookmarkIn(request));
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    logError('settings_invalid', error.message);
    return Response.json(new Refusal(503, 'NOT_CONFIGURED', error.message).body, { status: 503 });
  }

  const response = await respond(scope);
  const { SERVER_TIMING, READ_REPLICAS, LOG_REQUESTS } = scope.settings;
  const { meter } = scope.connection;
  if (SERVER_TIMING) response.headers.set('Server-Timing', meter.serverTiming);
  if (SERVER_TIMING && meter.hasWaitedForViewer) response.headers.set('X-Viewer-Hint', 'missed');
  if (READ_REPLICAS) passOnBookmark(scope, request, response);
  const { method } = request;
  const { status } = response;
  const isNotable = () => (method !== 'GET' || status >= 500) && !HAS_SECRET_PATH.test(route());
  if (LOG_REQUESTS === 'all' || (LOG_REQUESTS === 'writes' && isNotable()))
    logInfo('request', { method, route: route(), status, ms: Date.now() - Date.parse(scope.now) });
  return response;
}
