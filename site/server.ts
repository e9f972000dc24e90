import api from '../worker/index.ts';
import { drain } from '../worker/platform/http/drain.ts';
import type { Bindings } from '../worker/platform/scope.ts';
import { fitForBrowser } from './portal/opened-in-browser.ts';
import { servePage } from './portal/serving.ts';
import './warm-up.ts';

export { LiveWall, RateLimiter } from '../worker/index.ts';

export default {
  async fetch(request, bindings, context) {
    const isApi = /^\/api(\/|$)/.test(new URL(request.url).pathname);
    const pageFor = (asked: Request) => servePage(asked, bindings, context);
    const response = isApi
      ? await fitForBrowser(request, await api.fetch(request, bindings, context), pageFor)
      : await pageFor(request);
    await drain(request);
    return response;
  },
  scheduled: api.scheduled,
} satisfies ExportedHandler<Bindings>;
