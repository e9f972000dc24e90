import { Hono } from 'hono';
import type { RouterRoute } from 'hono/types';
import * as z from 'zod';
import { errorShape } from '../errors.ts';
import type { Scoped } from '../scope.ts';
import { IDEMPOTENCY_HEADER } from './idempotency.ts';
import { describe, factsOf, takesKey, type Operation } from './operation.ts';
import manifest from '../../../package.json' with { type: 'json' };

type JsonSchema = z.core.JSONSchema.BaseSchema;

export interface RouteOperation extends Operation {
  method: string;
  path: string;
}

/** A request that the guild makes of others. */
interface OutgoingEvent extends Pick<Operation, 'summary' | 'body' | 'headers'> {
  name: string;
}

export function openApiRoutes(routes: RouterRoute[], events: OutgoingEvent[]) {
  let document: object | undefined;
  return new Hono<Scoped>().get(
    '/openapi.json',
    describe('This document', { 200: z.looseObject({ openapi: z.string() }) }),
    (c) =>
      c.json((document ??= openApiDocument(routes, events)), 200, {
        'Cache-Control': 'public, max-age=300',
      }),
  );
}

/** Lists each route once, with everything that its middleware documents. */
export function operationsOf(routes: RouterRoute[]): RouteOperation[] {
  const operations = new Map<string, RouteOperation>();
  for (const { method, path, handler } of routes) {
    if (method === 'ALL') continue;
    const key = `${method} ${path}`;
    operations.set(key, { method, path, ...operations.get(key), ...factsOf(handler) });
  }
  return [...operations.values()];
}

function openApiDocument(routes: RouterRoute[], events: OutgoingEvent[]): object {
  const schemas: Record<string, unknown> = {};
  const paths: Record<string, Record<string, object>> = {};
  for (const operation of operationsOf(routes)) {
    const path = operation.path.replace(/:(\w+)(\{[^/]*\})?/g, '{$1}');
    (paths[path] ??= {})[operation.method.toLowerCase()] = describeOperation(
      { ...operation, path },
      schemas,
    );
  }
  return {
    openapi: '3.1.0',
    info: {
      title: 'Guildhall',
      version: manifest.version,
      license: { name: 'MIT', identifier: 'MIT' },
    },
    servers: [{ url: '/' }],
    paths,
    webhooks: Object.fromEntries(
      events.map((event) => [event.name, { post: describeEvent(event, schemas) }]),
    ),
    components: {
      schemas,
      securitySchemes: {
        bearer: {
          type: 'http',
          scheme: 'bearer',
          bearerFormat: 'JWT',
          description: 'A token from signing in, or an API key',
        },
      },
    },
  };
}

function describeOperation(operation: RouteOperation, schemas: Record<string, unknown>): object {
  const { method, path, summary, roles, body, upload, answers = {} } = operation;
  const content = (shape: z.ZodType | string, io: 'input' | 'output') =>
    typeof shape === 'string'
      ? { [shape]: {} }
      : { 'application/json': { schema: toSchema(shape, io, schemas) } };
  const sent = body ?? upload;
  const successes = Object.entries(answers).map(
    ([status, shape]) =>
      [
        status,
        shape
          ? { description: 'Success', content: content(shape, 'output') }
          : { description: status === '101' ? 'A WebSocket' : 'Redirect' },
      ] as const,
  );
  return {
    operationId:
      method.toLowerCase() +
      path.replace('/api', '').replace(/\W+(\w?)/g, (_, first: string) => first.toUpperCase()),
    summary,
    tags: [path.split('/')[2]],
    security: roles ? [{ bearer: [] }] : [],
    'x-roles': roles,
    'x-refuses-keys': operation.refusesKeys,
    'x-takes-tickets': operation.takesTickets,
    parameters: parametersOf(operation, schemas),
    requestBody: sent && { required: !operation.isBodyOptional, content: content(sent, 'input') },
    responses: {
      ...Object.fromEntries(successes),
      default: { description: 'Refused', content: content(errorShape, 'output') },
    },
  };
}

const describeEvent = (
  { name, summary, body, headers }: OutgoingEvent,
  schemas: Record<string, unknown>,
) => ({
  operationId: name,
  summary,
  tags: ['outgoing'],
  parameters: parametersOf({ method: 'POST', path: '', headers }, schemas),
  requestBody: {
    content: { 'application/json': { schema: body && toSchema(body, 'output', schemas) } },
  },
  responses: { '2XX': { description: 'Any other answer is tried again' } },
});

function parametersOf(operation: RouteOperation, schemas: Record<string, unknown>): object[] {
  const { method, path, query } = operation;
  const headers = takesKey(method, operation) ? IDEMPOTENCY_HEADER : (operation.headers ?? {});
  const { properties = {}, required = [] } = query ? toSchema(query, 'input', schemas) : {};
  return [
    ...[...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
      name,
      in: 'path',
      required: true,
      schema: { type: 'string' },
    })),
    ...Object.entries(properties).map(([name, schema]) => ({
      name,
      in: 'query',
      required: required.includes(name),
      schema,
    })),
    ...Object.entries(headers).map(([name, description]) => ({
      name,
      in: 'header',
      description,
      schema: { type: 'string' },
    })),
  ];
}

/** Shapes that have an `id` move to the document's components. */
function toSchema(
  shape: z.ZodType,
  io: 'input' | 'output',
  schemas: Record<string, unknown>,
): JsonSchema {
  const generated = z.toJSONSchema(shape, {
    io,
    override: ({ jsonSchema }) => {
      // Fields may be added to any answer, and a format says more than its pattern.
      if (jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
      if (jsonSchema.format) delete jsonSchema.pattern;
    },
  });
  const text = JSON.stringify({ ...generated, $schema: undefined }).replaceAll(
    '#/$defs/',
    '#/components/schemas/',
  );
  const { $defs, ...schema } = JSON.parse(text) as JsonSchema;
  Object.assign(schemas, $defs);
  return schema;
}
