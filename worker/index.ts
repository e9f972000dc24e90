import { app } from './app.ts';
import { runCron } from './cron.ts';
import { openScope, type Bindings } from './platform/scope.ts';
import { serve } from './platform/serve.ts';

export { LiveWall } from './companion/live-wall.ts';
export { RateLimiter } from './platform/rate-limiter.ts';

/** The Worker without its portal. */
export default {
  fetch: (request: Request, bindings: Bindings, context: ExecutionContext) =>
    serve(bindings, (scope) => app.fetch(request, scope, context)),
  scheduled: ({ scheduledTime }: ScheduledController, bindings: Bindings) =>
    runCron(openScope(bindings, new Date(scheduledTime).toISOString())),
} satisfies ExportedHandler<Bindings>;
