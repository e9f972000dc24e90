import { Hono, type MiddlewareHandler } from 'hono';
import { cloneRawRequest } from 'hono/request';
import { TrieRouter } from 'hono/router/trie-router';
import { withholdTickets } from './accounts/keys/withholding.ts';
import { accountRoutes } from './accounts/routes.ts';
import { senderOf, withCheckedViewer } from './accounts/sessions/viewer-check.ts';
import { auditRoutes } from './audit/audit-log.ts';
import { bootcampRoutes } from './bootcamp/routes.ts';
import { yearlessRoutes } from './companion/event-quests/progress-routes.ts';
import { companionRoutes } from './companion/routes.ts';
import { contestRoutes } from './contest/routes.ts';
import { demoRoutes } from './demo/routes.ts';
import { OUTGOING_EVENTS } from './endpoints/events.ts';
import { endpointRoutes } from './endpoints/routes.ts';
import { runErrandsAfterwards } from './errands.ts';
import { eventRoutes } from './events/routes.ts';
import { feedbackRoutes } from './feedback/routes.ts';
import { fileRoutes } from './files/routes.ts';
import { githubRoutes } from './github/routes.ts';
import { guildRoutes } from './guild/routes.ts';
import { insightRoutes } from './insight/routes.ts';
import { applicationRoutes } from './members/applications/routes.ts';
import { memberRoutes } from './members/routes.ts';
import { askForApproval } from './moderation/companies/notifications.ts';
import { moderationRoutes } from './moderation/routes.ts';
import { moneyRoutes } from './money/routes.ts';
import { inboxRoutes } from './notifications/inbox.ts';
import { stuckMailRoutes } from './notifications/mail/stuck-mail.ts';
import { unsubscribeRoutes } from './notifications/mail/unsubscribing.ts';
import { offerRoutes } from './offers/routes.ts';
import { PAID_FOR } from './paid-for.ts';
import { healthRoutes } from './platform/http/health.ts';
import { idempotency } from './platform/http/idempotency.ts';
import {
  answerError,
  answerUnknownRoute,
  limitBody,
  replaceResponse,
  usualHeaders,
} from './platform/http/middleware.ts';
import { openApiRoutes } from './platform/http/openapi.ts';
import { imageRoutes } from './platform/images/images.ts';
import type { Scoped } from './platform/scope.ts';
import { resumeCompany, settleDeparture } from './privacy/departures.ts';
import { followAddress } from './privacy/new-address.ts';
import { privacyRoutes } from './privacy/routes.ts';
import { seesAttachment } from './quests/attachments.ts';
import { questRoutes } from './quests/routes.ts';
import { seesQuest } from './quests/core/viewing/visibility.ts';

/** Runs a request again if it began on a wrong hint of who was asking. */
const checkViewer: MiddlewareHandler<Scoped> = (c, next) =>
  withCheckedViewer(c.env, async (isRerun) => {
    if (!isRerun) return next();
    const request = await cloneRawRequest(c.req);
    replaceResponse(c, await app.fetch(request, c.env, c.executionCtx));
  });

// Not strict: a trailing slash names the same route. Hono would choose this router by itself, but
// would build it during the first request and not at start-up.
const features = new Hono<Scoped>({ strict: false, router: new TrieRouter() })
  .basePath('/api')
  .use(
    checkViewer,
    usualHeaders,
    limitBody,
    withholdTickets,
    idempotency(senderOf),
    runErrandsAfterwards,
  )
  .route('/', healthRoutes)
  .route(
    '/',
    accountRoutes(
      { ofDeparture: settleDeparture, ofArrival: resumeCompany, ofNewAddress: followAddress },
      askForApproval,
    ),
  )
  .route('/', auditRoutes)
  .route('/', inboxRoutes(seesQuest))
  .route('/', stuckMailRoutes)
  .route('/', unsubscribeRoutes)
  .route('/', endpointRoutes)
  .route('/', moneyRoutes(PAID_FOR))
  .route('/', guildRoutes)
  // Three that share /quests, in this order: /quests/:eventId/:year would take /quests/:id/messages.
  .route('/', yearlessRoutes)
  .route('/', questRoutes)
  .route('/', companionRoutes)
  .route('/', bootcampRoutes)
  .route('/', githubRoutes)
  .route('/', applicationRoutes)
  .route('/', memberRoutes)
  .route('/', insightRoutes)
  .route('/', imageRoutes)
  .route('/', fileRoutes(seesAttachment))
  .route('/', eventRoutes)
  .route('/', contestRoutes)
  .route('/', feedbackRoutes)
  .route('/', moderationRoutes)
  .route('/', privacyRoutes)
  .route('/', offerRoutes)
  .route('/', demoRoutes);

export const app = features
  .route('/', openApiRoutes(features.routes, OUTGOING_EVENTS))
  .notFound(answerUnknownRoute)
  .onError(answerError);

export type App = typeof app;
