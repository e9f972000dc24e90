import { handle } from '@astrojs/cloudflare/handler';
import { withCheckedViewer } from '../../worker/accounts/sessions/viewer-check.ts';
import { serve } from '../../worker/platform/http/serve.ts';
import type { Bindings, Scope } from '../../worker/platform/scope.ts';
import type { Unsent } from './forms/interruptions.ts';
import type { Fields } from './forms/posted-form.ts';

/** What the middleware needs of a request, and what it leaves for a second run. */
export interface PageRequest {
  scope: Scope;
  route?: string;
  posted?: Fields | Response;
  unsent?: Unsent;
}

// Astro hands the middleware the execution context, and nothing else of ours.
const pageRequests = new WeakMap<object, PageRequest>();

export function pageRequestOf(context: object): PageRequest {
  const page = pageRequests.get(context);
  if (!page) throw new Error('A page was rendered outside servePage.');
  return page;
}

/** Has Astro render a page, and render it afresh if it began on a wrong hint of its viewer. */
export const servePage = (
  request: Request,
  bindings: Bindings,
  context: ExecutionContext,
): Promise<Response> =>
  serve(
    request,
    bindings,
    () => pageRequestOf(context).route ?? 'unknown',
    async (scope) => {
      const page: PageRequest = { scope };
      pageRequests.set(context, page);
      const { url, method, headers } = request;
      const response = await withCheckedViewer(scope, (isRerun) =>
        handle(isRerun ? new Request(url, { method, headers }) : request, bindings, context),
      );
      // With no route it may be a static file, whose headers cannot be added to.
      return page.route ? response : new Response(response.body, response);
    },
  );
