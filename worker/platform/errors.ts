import type { ContentfulStatusCode } from 'hono/utils/http-status';
import * as z from 'zod';

const issueShape = z.object({ path: z.string(), message: z.string() });
export type Issue = z.infer<typeof issueShape>;

export const errorShape = z
  .looseObject({ message: z.string(), code: z.string(), issues: z.array(issueShape).optional() })
  .meta({ id: 'Error' });
export type ErrorBody = z.infer<typeof errorShape>;

interface Details {
  issues?: Issue[];
  retryAfterSeconds?: number;
  /** The refusal is of something that works only once, such as a link, which an earlier copy of this request may have used. */
  isUsedUp?: boolean;
  /** Further fields of the body, for what a program should not have to read out of the message. */
  facts?: Record<string, string>;
}

/** An answer other than success, worded for the caller. */
export class Refusal extends Error {
  readonly status: ContentfulStatusCode;
  readonly code: string;
  readonly details: Details;

  constructor(status: ContentfulStatusCode, code: string, message: string, details: Details = {}) {
    super(message);
    this.status = status;
    this.code = code;
    this.details = details;
  }

  get body(): ErrorBody {
    const { issues, facts } = this.details;
    return { ...facts, message: this.message, code: this.code, issues };
  }
}

export const invalid = (issues: Issue[]) =>
  new Refusal(400, 'INVALID', `${issues.map((issue) => issue.message).join('; ')}.`, { issues });

/** `cause` completes a sentence that starts with the field: "is required". */
export const issueAt = (path: string, cause: string): Issue => ({
  path,
  message: `${path || 'The body'} ${cause}`,
});

export const invalidField = (path: string, cause: string) => invalid([issueAt(path, cause)]);

export const unauthenticated = (message: string) => new Refusal(401, 'UNAUTHENTICATED', message);

export const forbidden = (message: string, code = 'FORBIDDEN') => new Refusal(403, code, message);

export const notFound = (what: string) => new Refusal(404, 'NOT_FOUND', `${what} was not found.`);

export const conflict = (code: string, message: string, issues?: Issue[]) =>
  new Refusal(409, code, message, { issues });

export const tooMany = (what: string, retryAfterSeconds: number) =>
  new Refusal(429, 'RATE_LIMITED', `Too many ${what}. Try again in ${retryAfterSeconds} seconds.`, {
    retryAfterSeconds,
  });

export const unavailable = (what: string) =>
  new Refusal(503, 'UNAVAILABLE', `${what} is unavailable. Try again shortly.`, {
    retryAfterSeconds: 5,
  });
