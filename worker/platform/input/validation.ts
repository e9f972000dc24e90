import { zValidator } from '@hono/zod-validator';
import type { Context, Env, MiddlewareHandler } from 'hono';
import * as z from 'zod';
import { invalid, issueAt, Refusal } from '../errors.ts';
import { documented } from '../http/operation.ts';

const MOST_ISSUES = 200;
const MOST_LEVELS = 32;

/** Validates the JSON body, types it for the handler and the client, and documents it. */
export function jsonBody<Schema extends z.ZodType>(schema: Schema) {
  const validate = zValidator('json', schema, refuseIfInvalid, { validationFunction: check });
  const middleware: typeof validate = async (c, next) => {
    await requireJson(c);
    return validate(c, next);
  };
  return documented(middleware, { body: schema });
}

/** For a route that once ignored its body: one that is not a JSON object counts as having no fields. */
export const optionalJsonBody = <Schema extends z.ZodObject>(schema: Schema) =>
  documented<
    MiddlewareHandler<
      Env,
      string,
      { in: { json?: z.input<Schema> }; out: { json: z.output<Schema> } }
    >
  >(
    async (c, next) => {
      c.req.addValidatedData('json', parseOrRefuse(schema, fieldsIn(await c.req.text())));
      await next();
    },
    { body: schema, isBodyOptional: true },
  );

function fieldsIn(body: string): object {
  try {
    return z.looseObject({}).parse(JSON.parse(body));
  } catch {
    return {};
  }
}

// Limits the nesting: the body is hashed whole to recognise a repeat, and JSON.stringify can
// overflow the stack.
const anyObject = z.looseObject({}).refine((body) => {
  let level: unknown[] = [body];
  for (let depth = 0; depth < MOST_LEVELS && level.length > 0; depth++)
    level = level.flatMap((each): unknown[] => (each instanceof Object ? Object.values(each) : []));
  return level.length === 0;
}, `must nest fewer than ${MOST_LEVELS} levels deep`);

/**
 * For a body whose rules are stored, as a form's are. It is typed and documented by `schema`, and
 * the handler parses it once it has the rules, so that one refusal lists every fault.
 */
export const unparsedBody = <Schema extends z.ZodType>(schema: Schema) =>
  documented(
    jsonBody(anyObject as unknown as z.ZodType<Record<string, unknown>, z.input<Schema>>),
    { body: schema },
  );

/** With an optional schema, the typed client may leave `query` out. */
export function queryString<Schema extends z.ZodObject | z.ZodOptional<z.ZodObject>>(
  schema: Schema,
) {
  return documented(zValidator('query', schema, refuseIfInvalid, { validationFunction: check }), {
    query: schema instanceof z.ZodOptional ? schema.unwrap() : schema,
  });
}

/** For input that no route validator sees. */
export function parseOrRefuse<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
): z.output<Schema> {
  const result = schema.safeParse(value, { error: causeOf });
  if (!result.success) throw refusalFor(result.error.issues);
  return result.data;
}

const check = (schema: z.ZodType, value: unknown) =>
  schema.safeParse(value, { error: causeOf }) as never;

function refuseIfInvalid(
  result: { success: true } | { success: false; error: { issues: z.core.$ZodIssue[] } },
): void {
  if (!result.success) throw refusalFor(result.error.issues);
}

/** Each field's first fault: a blank address "is required", and need not also be malformed. */
function refusalFor(issues: z.core.$ZodIssue[]): Refusal {
  const faults = issues
    .slice(0, MOST_ISSUES)
    .map(({ path, message }) => issueAt(path.join('.'), message));
  return invalid(
    faults.filter((fault, index) => faults.findIndex(({ path }) => path === fault.path) === index),
  );
}

// Hono reads a body of any other type as {}, which an all-optional schema would accept.
async function requireJson(c: Context): Promise<void> {
  if (/^application\/([\w.-]+\+)?json\s*(;|$)/i.test(c.req.header('Content-Type') ?? '')) return;
  if ((await c.req.arrayBuffer()).byteLength === 0) return;
  throw new Refusal(415, 'UNSUPPORTED_TYPE', 'Content-Type must be application/json.');
}

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a JSON object',
  record: 'a JSON object',
};

const entries = (count: number | bigint) => `${count} ${count === 1 ? 'entry' : 'entries'}`;

function causeOf(issue: z.core.$ZodRawIssue): string {
  if (issue.input === undefined) return 'is required';
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
    case 'invalid_value':
      return `must be one of ${issue.values.join(', ')}`;
    case 'too_small':
      return issue.origin === 'array'
        ? `must have at least ${entries(issue.minimum)}`
        : `must be ${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}`;
    case 'too_big':
      return issue.origin === 'array'
        ? `must have at most ${entries(issue.maximum)}`
        : `must be at most ${issue.maximum}`;
    default:
      return 'is not valid';
  }
}
