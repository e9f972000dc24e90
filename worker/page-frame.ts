import type { User } from './accounts/user.ts';
import { preparedReadFor, type Viewpoint } from './accounts/viewpoint.ts';
import { selectBadge, toBadge } from './notifications/inbox.ts';
import { brandingForPage } from './platform/guild-settings/branding-cache.ts';
import { selectBranding, toBranding } from './platform/guild-settings/branding.ts';
import type { Scope } from './platform/scope.ts';
import { seesQuest } from './quests/core/viewing/visibility.ts';

export type Frame = ReturnType<typeof frameFor>;

/**
 * What the header and footer of a page show. For a viewer it is one statement, and a page awaits it
 * only as it is drawn, so that it shares a trip with the page's own reads. Neither promise rejects.
 */
export function frameFor(scope: Scope, context: ExecutionContext, viewer: User | null) {
  const reading = viewer ? readFrame(scope, viewer, {}) : undefined;
  return {
    branding: brandingForPage(
      scope,
      context,
      reading?.then(({ branding }) => toBranding(branding)),
    ),
    unread: viewer?.needsTwoStep
      ? undefined
      : reading?.then(
          ({ badge }) => toBadge(badge),
          () => undefined,
        ),
  };
}

const readFrame = preparedReadFor([], (db, viewer: Viewpoint) => ({
  branding: selectBranding(db),
  badge: selectBadge(db, viewer, seesQuest),
}));
