import { ACCOUNT_SCENES } from './accounts.ts';
import { COMPANION_SCENES } from './companion.ts';
import { CONTEST_SCENES } from './contests.ts';
import { EVENT_SCENES } from './events.ts';
import { OWN_ACCOUNT_SCENES } from './own-account.ts';
import { QUEST_SCENES } from './quests.ts';
import { SERVICE_SCENES } from './services.ts';
import { STAFF_SCENES } from './staff.ts';

/**
 * A scene makes real records, and says how their owner calls a route with success:
 *
 * - `as`: the owner
 * - `params`: values for the path, and for required fields of the query and the body
 * - `body`, `query`, `headers`, `origin`, `settings`: only where the example made from the schema would be refused
 * - `openTo`: the outsiders in every-record.test.ts who may call it too, or 'anyone'
 * - `refusal`: what outsiders get, if it is not 401, 403 or 404
 * - `takesAnyChild`: the last id in the path may be any account's
 * - `status`: its answer, if it cannot succeed in a guild that is in use
 * - `isSocket`: the route opens a WebSocket
 *
 * The key is a route, or else the start of the paths that share the scene. A route that names no
 * record needs a scene only if the example call would be refused.
 */
export const SCENES = {
  ...ACCOUNT_SCENES,
  ...OWN_ACCOUNT_SCENES,
  ...STAFF_SCENES,
  ...QUEST_SCENES,
  ...EVENT_SCENES,
  ...COMPANION_SCENES,
  ...CONTEST_SCENES,
  ...SERVICE_SCENES,
};

export function sceneKeyOf({ method, path }) {
  if (`${method} ${path}` in SCENES) return `${method} ${path}`;
  return Object.keys(SCENES)
    .filter((start) => `${path}/`.startsWith(`${start}/`))
    .sort((one, other) => other.length - one.length)[0];
}
