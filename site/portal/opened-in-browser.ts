import type { ErrorBody } from '../../worker/public.ts';

/** A person followed a link to the API, such as a file's in a mail. A program does not ask for HTML first. */
const isOpenedInBrowser = ({ method, headers }: Request): boolean =>
  method === 'GET' &&
  !headers.has('Authorization') &&
  headers.get('Accept')?.startsWith('text/html') === true;

const DETOURS: Partial<Record<string, string>> = {
  UNAUTHENTICATED: '/login',
  TICKET_ONLY: '/login',
  TWO_STEP_REQUIRED: '/account/two-step',
};

/** Gives such a person the way through sign-in, or a page, in place of a refusal in JSON. */
export async function fitForBrowser(
  request: Request,
  answer: Response,
  servePage: (request: Request) => Promise<Response>,
): Promise<Response> {
  const isRefusal = [401, 403, 404].includes(answer.status);
  const isJson = answer.headers.get('Content-Type')?.includes('json');
  if (!isRefusal || !isJson || !isOpenedInBrowser(request)) return answer;

  const { pathname, search, origin } = new URL(request.url);
  const detour = DETOURS[(await answer.json<ErrorBody>()).code];
  if (detour) {
    const headers = new Headers(answer.headers);
    for (const name of ['Content-Type', 'WWW-Authenticate']) headers.delete(name);
    headers.set('Location', `${detour}?next=${encodeURIComponent(pathname + search)}`);
    return new Response(null, { status: 302, headers });
  }
  const { body, headers } = await servePage(new Request(`${origin}/404`, request));
  return new Response(body, { status: answer.status, headers });
}
