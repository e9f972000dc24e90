import { Refusal } from './errors.ts';
import { logError } from './log.ts';
import { openScope, type Bindings, type Scope } from './scope.ts';
import { SettingsError } from './settings.ts';

/** Answers one request, API or page, in a scope of its own. Bad settings fail it closed. */
export async function serve(
  bindings: Bindings,
  respond: (scope: Scope) => Response | Promise<Response>,
): Promise<Response> {
  let scope: Scope;
  try {
    scope = openScope(bindings);
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    logError('settings_invalid', error.message);
    return Response.json(new Refusal(503, 'NOT_CONFIGURED', error.message).body, { status: 503 });
  }

  const response = await respond(scope);
  if (!scope.settings.SERVER_TIMING) return response;
  const timed = new Response(response.body, response);
  timed.headers.set('Server-Timing', scope.meter.serverTiming);
  return timed;
}
