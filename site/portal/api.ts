import type { AstroGlobal } from 'astro';
import type { ClientResponse } from 'hono/client';
import { app } from '../../worker/app.ts';
import { createClient, type Api } from '../../worker/client.ts';
import type { ErrorBody } from '../../worker/platform/errors.ts';
import type { Scope } from '../../worker/platform/scope.ts';

export type Answer<Data> = { status: number } & (
  { data: Data; error?: undefined } | { data?: undefined; error: ErrorBody }
);

/** The headers that tell the API who is calling, and from where. */
const PASSED_ON = [
  'Authorization',
  'Cookie',
  'Origin',
  'Sec-Fetch-Site',
  'CF-Connecting-IP',
  'User-Agent',
];

/**
 * The API, called in process as whoever asked for the page. `cookies` gathers those that it sets.
 * With `withheld`, each write but a file's upload gets that refusal, and is not made.
 */
export function connect(
  request: Request,
  scope: Scope,
  context: ExecutionContext,
  withheld?: ErrorBody,
): { api: Api; cookies: string[] } {
  const cookies: string[] = [];
  const fetch = async (input: RequestInfo | URL, init?: RequestInit) => {
    const call = new Request(input, init);
    for (const name of PASSED_ON) {
      const value = request.headers.get(name);
      if (value !== null) call.headers.set(name, value);
    }
    if (withheld && call.method !== 'GET') {
      if (new URL(call.url).pathname !== '/api/files')
        return Response.json(withheld, { status: 400 });
      // The page may be reached from a provider's sign-in. The form's own origin was checked.
      call.headers.delete('Sec-Fetch-Site');
    }
    const response = await app.fetch(call, scope, context);
    cookies.push(...response.headers.getSetCookie());
    return response;
  };
  return { api: createClient(new URL(request.url).origin, { fetch }), cookies };
}

export interface AnyReply {
  ok: boolean;
  status: number;
  json: () => Promise<unknown>;
}

export type DataOf<Reply> = Reply extends ClientResponse<infer Data> ? Data : never;

/** Returns a refusal instead of throwing it, so that a page can show the error and still draw the rest. */
export async function ask<Reply extends AnyReply>(
  calling: Promise<Reply>,
): Promise<Answer<DataOf<Reply>>> {
  const response = await calling;
  const body = await response.json();
  return response.ok
    ? { status: response.status, data: body as DataOf<Reply> }
    : { status: response.status, error: body as ErrorBody };
}

/** Ends a page's code. The middleware then draws the error page in its place, with this status. */
export class PageError extends Error {
  readonly status: number;

  constructor(status: number, message = '') {
    super(message);
    this.status = status;
  }
}

export function dataOrFail<Data>({ status, data, error }: Answer<Data>): Data {
  if (error) throw new PageError(status, error.message);
  return data;
}

/** Reads what a page is about. If the API refuses, the visitor gets the error page. */
export const readOrFail = async <Reply extends AnyReply>(calling: Promise<Reply>) =>
  dataOrFail(await ask(calling));

/** For a page that explains a refusal in its own words. The page takes the refusal's status. */
export async function askForPage<Reply extends AnyReply>(
  { response }: Pick<AstroGlobal, 'response'>,
  calling: Promise<Reply>,
): Promise<Answer<DataOf<Reply>>> {
  const answer = await ask(calling);
  if (answer.error) response.status = answer.status;
  return answer;
}
