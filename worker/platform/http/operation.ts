import type { Context, MiddlewareHandler } from 'hono';
import { matchedRoutes } from 'hono/route';
import * as z from 'zod';

/** By status: the shape of a JSON body, the media type of another, or null for a redirect. */
type Answers = Record<number, z.ZodType | string | null>;

/** What a route's middleware says about it. The OpenAPI document is these, merged. */
export interface Operation {
  summary?: string;
  answers?: Answers;
  body?: z.ZodType;
  isBodyOptional?: boolean;
  /** The media type of a body that no schema validates, and that has a size limit of its own. */
  upload?: string;
  query?: z.ZodObject;
  headers?: Record<string, string>;
  /** Who may call it; absent on a public route. */
  roles?: readonly string[];
  refusesKeys?: boolean;
  takesTickets?: boolean;
  endsOwnAccess?: boolean;
  writesAsStranger?: boolean;
  knowsSenderByNetwork?: boolean;
}

const facts = new WeakMap<object, Operation>();

export function documented<Middleware extends object>(
  middleware: Middleware,
  fact: Operation,
): Middleware {
  facts.set(middleware, fact);
  return middleware;
}

export const factsOf = (middleware: object): Operation | undefined => facts.get(middleware);

/** Everything that the current route's middleware documents. */
export const factsOfRoute = (c: Context): Operation =>
  Object.assign({}, ...matchedRoutes(c).map(({ handler }) => factsOf(handler))) as Operation;

/**
 * Whether a route takes an Idempotency-Key. Uploads are safe to repeat, and routes that document
 * their own headers detect repeats themselves.
 */
export const takesKey = (method: string, { upload, headers }: Operation = {}): boolean =>
  method !== 'GET' && !upload && !headers;

/** Opens every route: what it does, and the shape of each successful answer. */
export const describe = (
  summary: string,
  answers: Answers,
  headers?: Record<string, string>,
): MiddlewareHandler =>
  documented<MiddlewareHandler>((_c, next) => next(), { summary, answers, headers });

/** The answer of a route that returns only a message. */
export const messageAnswer = z.object({ message: z.string() });

/** Marks a route after which its caller may no longer call it, so that a retry still gets the first answer. */
export const endsOwnAccess = documented<MiddlewareHandler>((_c, next) => next(), {
  endsOwnAccess: true,
});

/** Marks a public write for which being signed in gives no extra power, so staff need no second step for it. */
export const writesAsStranger = documented<MiddlewareHandler>((_c, next) => next(), {
  writesAsStranger: true,
});

/** Marks a public route whose answer holds a secret, which a repeat from another network must not get. */
export const knowsSenderByNetwork = documented<MiddlewareHandler>((_c, next) => next(), {
  knowsSenderByNetwork: true,
});
