import type { APIContext, MiddlewareNext } from 'astro';
import { defineMiddleware } from 'astro:middleware';
import { providerOf } from '../worker/accounts/openid/provider.ts';
import { isDemo } from '../worker/demo/mode.ts';
import { placeProviderOf } from '../worker/events/venues/places/look-up.ts';
import { frameFor } from '../worker/page-frame.ts';
import { withoutQuery } from '../worker/platform/database/drizzle.ts';
import { turnAt } from '../worker/platform/forms/turns.ts';
import { hasApp } from '../worker/github/app/client.ts';
import { hasGitHubSignIn } from '../worker/github/app/proofs.ts';
import { logError } from '../worker/platform/log.ts';
import { detourFor, isPublic } from './portal/access.ts';
import { ask, connect, PageError } from './portal/api.ts';
import { withCaching } from './portal/caching.ts';
import { takeFlash } from './portal/forms/flash.ts';
import {
  acknowledge,
  claimUnsent,
  findUnsent,
  keepForLater,
  markFor,
  setAside,
} from './portal/forms/interruptions.ts';
import { readPostedForm } from './portal/forms/posted-form.ts';
import { pageRequestOf, type PageRequest } from './portal/serving.ts';

const HEADERS = {
  // Links from mail carry tokens. `no-referrer` would also blank the Origin of our own forms.
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'X-Frame-Options': 'DENY',
};

export const onRequest = defineMiddleware(async (context, next) => {
  const { locals, request } = context;
  const page = pageRequestOf(locals.cfContext);
  page.route = context.routePattern;
  const { api, cookies } = connect(request, page.scope, locals.cfContext);
  locals.api = api;
  const response = await render(context, page, next)
    .then(readToTheEnd)
    .catch((error: unknown) => renderError(context, error, next));
  for (const [name, value] of Object.entries(HEADERS)) response.headers.set(name, value);
  for (const cookie of cookies) response.headers.append('Set-Cookie', cookie);
  // It lists pages with no side effect. A prefetch carries cookies, and would not carry a token.
  if (!request.headers.has('Authorization'))
    response.headers.set('Speculation-Rules', '"/prefetch.json"');
  return withCaching(context, response);
});

// The status, the cookies and Server-Timing must cover the whole page.
const readToTheEnd = async (page: Response, status = page.status) =>
  new Response(page.body && (await page.arrayBuffer()), { status, headers: page.headers });

async function renderError({ locals, request }: APIContext, error: unknown, next: MiddlewareNext) {
  if (error instanceof PageError) locals.pageError = error;
  else logError('page_failed', withoutQuery(error));
  // Astro cannot rewrite a request whose body has been read, so the new request has no body.
  const { url, method, headers } = request;
  const page = await next(new Request(new URL('/500', url), { method, headers }));
  return readToTheEnd(page, locals.pageError?.status ?? 500);
}

async function render(
  context: APIContext,
  page: PageRequest,
  next: MiddlewareNext,
): Promise<Response> {
  const { locals, request, url } = context;
  const { scope } = page;
  if (request.method === 'POST') {
    page.posted ??= await readPostedForm(request);
    if (page.posted instanceof Response) return page.posted;
    locals.posted = page.posted;
  }
  // Waiting for the bucket later would split the sign-in check and the page's reads into two trips.
  page.unsent ??= await findUnsent(context, scope);
  locals.isDemo = isDemo(scope.settings, url.href);
  locals.publicUrl = scope.settings.PUBLIC_URL;
  locals.looksUpVenues = placeProviderOf(scope.settings) !== undefined;
  locals.github = hasApp(scope.settings)
    ? { canProve: hasGitHubSignIn(scope.settings) }
    : undefined;
  locals.provider = providerOf(scope.settings)?.name;

  const self = await ask(locals.api.users.self.$get());
  locals.viewer = self.data?.user ?? null;
  locals.ticketFor = self.error?.ticketFor as string | undefined;
  locals.formMark = markFor(
    locals.viewer?.id ?? (self.error?.guestId as string | undefined),
    scope,
  );
  // A post has no trip to spare, so it gets a stranger's frame.
  Object.assign(
    locals,
    frameFor(scope, locals.cfContext, request.method === 'POST' ? null : locals.viewer),
  );
  void locals.branding.then(({ timeZone }) => (locals.timeZone = timeZone));
  if (self.status >= 500 && !isPublic(context)) return next('/unavailable');
  const detour = detourFor(context);
  if (detour) {
    if (detour.comesBack) await keepForLater(context, scope);
    return context.redirect(detour.to, request.method === 'GET' ? 302 : 303);
  }

  locals.flash = takeFlash(context);
  return renderWithForm(context, page, next);
}

async function renderWithForm(
  context: APIContext,
  page: PageRequest,
  next: MiddlewareNext,
): Promise<Response> {
  const { locals, request } = context;
  const { scope } = page;
  locals.turnAt = (record, posted) => turnAt(scope, record, posted);
  if (locals.posted) {
    await setAside(context, scope);
    return acknowledge(context, await next());
  }
  if (!page.unsent || !claimUnsent(context, scope, page.unsent)) return next();

  // Every page can show a form that was refused, so an unsent one is posted with its write withheld.
  locals.posted = new Map(page.unsent.fields);
  locals.api = connect(request, scope, locals.cfContext, page.unsent.notice).api;
  const response = await next();
  return response.status === 400 ? readToTheEnd(response, 200) : response;
}
