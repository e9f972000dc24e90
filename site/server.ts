import { handle } from '@astrojs/cloudflare/handler';
import api from '../worker/index.ts';
import type { Bindings } from '../worker/platform/scope.ts';

export { RateLimiter } from '../worker/index.ts';

export default {
  fetch(request, bindings, context) {
    const isApi = /^\/api(\/|$)/.test(new URL(request.url).pathname);
    return isApi ? api.fetch(request, bindings, context) : handle(request, bindings, context);
  },
  scheduled: api.scheduled,
} satisfies ExportedHandler<Bindings>;
