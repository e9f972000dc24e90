import { ROLES } from '../../drizzle/vocabulary.ts';
import { call, get, ok, patch } from './api.ts';
import { intern, person } from './records/people.ts';
import { SCENES, sceneKeyOf } from './scenes/index.ts';
import { standInForServices } from './scenes/services.ts';

// What the tests that are driven by the OpenAPI document share: an example call to each route, aimed at real records.

export let operations;
/** Someone of each role, who owns nothing. */
export let outsiders;
let document, usualScenes;

export async function prepareEveryRoute() {
  document = await ok(get('/openapi.json'));
  operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      ...operation,
      path: path.replace('/api', ''),
      method: method.toUpperCase(),
    })),
  );
  usualScenes = new Map();
  standInForServices();
  await takePayments(await person('ADMIN'));
  outsiders = await Promise.all(
    ROLES.map(async (role) => ({
      ...(await (role === 'ADVENTURER' ? intern() : person(role))),
      role,
    })),
  );
}

/** Or no price would be read. */
export const takePayments = (admin) => ok(patch('/admin/guild', admin, { payments: 'MANUAL' }));

/** Whether a call says which record it is about, in its path, its query or its body. */
export function namesARecord(operation) {
  const fields = [
    ...operation.parameters
      .filter((each) => each.in === 'query')
      .map(({ name }) => name === 'eventID' && name),
    ...(resolved(bodySchemaOf(operation) ?? {}).required ?? []),
  ];
  return (
    operation.path.includes('{') ||
    fields.some((name) => /^(event|user|charge|movement)I[dD]$/.test(name))
  );
}

/** New records for one route. */
export function freshScene(operation) {
  const key = sceneKeyOf(operation);
  if (!key)
    throw new Error(
      `${nameOf(operation)} has no scene. Add one under that name in worker/testing/scenes/, as index.ts there describes.`,
    );
  return SCENES[key]();
}

/** Made once in a test file, and shared by the routes that have the same key. */
export function usualScene(operation) {
  const { 'x-roles': roles = ROLES } = operation;
  const role = roles.includes('ADMIN') ? 'ADMIN' : roles[0];
  const key = namesARecord(operation) ? sceneKeyOf(operation) : role;
  if (!usualScenes.has(key))
    usualScenes.set(
      key,
      key === role ? person(role).then((as) => ({ as })) : freshScene(operation),
    );
  return usualScenes.get(key);
}

export const resolved = (schema) =>
  schema.$ref ? document.components.schemas[schema.$ref.split('/').at(-1)] : schema;

export function exampleOf(given, known = {}, name = '') {
  const schema = resolved(given);
  const [first] = schema.anyOf ?? schema.oneOf ?? [];
  if (first) return exampleOf(first, known, name);
  if (name in known) return known[name];
  if (schema.enum || schema.const) return schema.const ?? schema.enum[0];
  const examples = {
    object: () =>
      Object.fromEntries(
        (schema.required ?? []).map((field) => [
          field,
          exampleOf(schema.properties[field], known, field),
        ]),
      ),
    array: () => [exampleOf(schema.items)],
    boolean: () => true,
    integer: () => Math.max(1, schema.minimum ?? 1),
    number: () => 1,
    string: () =>
      ({ email: 'someone@guild.test', uri: 'https://code.example' })[schema.format] ?? 'example',
  };
  return examples[[schema.type].flat()[0]]?.() ?? null;
}

export const bodySchemaOf = ({ requestBody }) => requestBody?.content['application/json']?.schema;

export function addressOf(
  { path, parameters },
  { params = {}, query: undocumented = {} },
  changes = {},
) {
  const values = { ...params, ...changes };
  const query = parameters
    .filter((each) => each.in === 'query' && (each.required || each.name in values))
    .map(({ name, schema }) => [name, exampleOf(schema, values, name)]);
  return `${path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(values[name]))}?${new URLSearchParams([...query, ...Object.entries(undocumented)])}`;
}

export function bodyFor(operation, { body, params }) {
  if (operation.method === 'GET' || !operation.requestBody) return undefined;
  return body ?? (bodySchemaOf(operation) && exampleOf(bodySchemaOf(operation), params));
}

export async function send(operation, as, { changes, scene, ...options } = {}) {
  scene ??= await usualScene(operation);
  const { headers, origin, settings } = scene;
  return call(operation.method, addressOf(operation, scene, changes), {
    as,
    body: bodyFor(operation, scene),
    headers,
    origin,
    settings,
    unbudgeted: true,
    ...options,
  });
}

export const nameOf = ({ method, path }) => `${method} ${path}`;

/** Someone who may call it. Afresh for those that end a token. */
export async function ownerFor(operation) {
  const { path, method } = operation;
  const endsToken =
    path === '/auth/logout' || (method === 'DELETE' && path.startsWith('/users/self'));
  return endsToken && !namesARecord(operation) ? person('GUEST') : (await usualScene(operation)).as;
}
