// In trips to D1, with the viewer's check. The browser tests share this file.

const ID = '[\\da-f-]{36}';
const LIFECYCLE = new RegExp(
  `^/api/quests/${ID}/(claim|release|submit|review|accept|revision|revision/start|escalation|cancel)$`,
);

/** Each has a second step that needs the answer to its first, such as making a profile that is not there. */
const IN_TWO_STEPS =
  /^\/api\/((auth\/oidc|github)\/callback|profiles\/user|events\/.*\/companion)$/;

const QUEST_PAGE = new RegExp(`^/quests/${ID}$`);

const IN_ONE_TRIP = new RegExp(
  `^/(|quests|quests/${ID}|dashboard|company|review|admin|membership|event/[^/]+/\\d+)$`,
);

/** Stripe sends a browser back with a GET, which then does the work of a write. */
const RETURNS = /^\/api\/(payments\/[^/]+|earnings)\/return$/;

function budgetOf(method, path) {
  const isApi = path.startsWith('/api/');
  if (method !== 'GET' || RETURNS.test(path)) return isApi ? (LIFECYCLE.test(path) ? 2 : 3) : 4;
  return (isApi ? IN_TWO_STEPS.test(path) : !IN_ONE_TRIP.test(path)) ? 2 : 1;
}

/** A read may take one more when its viewer has just changed, and so may a step of the lifecycle. */
export function mostTripsFor(method, url, hasMissedHint) {
  const budget = budgetOf(method, new URL(url).pathname);
  return budget + Number(hasMissedHint && budget < 3);
}

export const mostStatementsFor = (method, url) =>
  method === 'GET' && QUEST_PAGE.test(new URL(url).pathname) ? 10 : Infinity;
