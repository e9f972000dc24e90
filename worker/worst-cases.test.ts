/** @module-tag slow */
import { beforeAll, expect, it } from 'vitest';
import { LONGEST_ON_INVOICE } from './guild/money-settings.ts';
import { LONGEST_GUILD_PAGE } from './guild/settings.ts';
import {
  bodySchemaOf,
  exampleOf,
  nameOf,
  operations,
  ownerFor,
  prepareEveryRoute,
  resolved,
  send,
} from './testing/every-route.ts';

// Every text and list in the OpenAPI document is sent its worst case. Work is shown by what is
// counted here, and never by time: see the benchmark for that.

/** Two kinds of mark in the wrong order, which `normalize` sorts in quadratic time. */
const marks = (length) =>
  `a${'\u0301'.repeat((length - 1) / 2)}${'\u0323'.repeat((length - 1) / 2)}`;
const LONGEST_NORMALIZED_RUN = 1000;

const work = { longestRun: 0, textsRead: 0 };

beforeAll(async () => {
  await prepareEveryRoute();
  const { normalize, trim } = String.prototype;
  String.prototype.normalize = function (form) {
    for (const [run] of this.matchAll(/\p{M}+/gu))
      work.longestRun = Math.max(work.longestRun, run.length);
    return normalize.call(work.longestRun > LONGEST_NORMALIZED_RUN ? '' : this, form);
  };
  String.prototype.trim = function () {
    work.textsRead += 1;
    return trim.call(this);
  };
  return () => Object.assign(String.prototype, { normalize, trim });
});

/** Each text and list in a body, with a way to put a value in its place among valid ones. */
function* placesIn(given, put = (value) => value, path = '') {
  const schema = resolved(given);
  for (const option of schema.anyOf ?? schema.oneOf ?? []) yield* placesIn(option, put, path);
  const types = [schema.type].flat();
  if (types.includes('string') || types.includes('array')) yield { schema, put, path };
  if (schema.items) yield* placesIn(schema.items, (value) => put([value]), `${path}.0`);
  const fields = {
    ...schema.properties,
    ...(schema.additionalProperties?.anyOf && { any: schema.additionalProperties }),
  };
  for (const [name, field] of Object.entries(fields))
    yield* placesIn(
      field,
      (value) => put({ ...exampleOf(schema), [name]: value }),
      path ? `${path}.${name}` : name,
    );
}

async function measured(operation, options, what) {
  const as = await ownerFor(operation);
  Object.assign(work, { longestRun: 0, textsRead: 0 });
  const answer = await send(operation, as, options);
  expect(answer.status, what).toBeLessThan(500);
  expect(work.longestRun, what).toBeLessThanOrEqual(LONGEST_NORMALIZED_RUN);
  expect(work.textsRead, what).toBeLessThan(1000);
  return answer;
}

const everyPlace = () =>
  operations.filter(bodySchemaOf).flatMap((operation) =>
    [...placesIn(bodySchemaOf(operation))].map((place) => ({
      ...place,
      operation,
      what: `${nameOf(operation)} ${place.path}`,
    })),
  );

it('refuses in a few words each text that fills the body, and does no work on it', async () => {
  const texts = everyPlace().filter(({ schema }) => !schema.items);
  expect(texts.length).toBeGreaterThan(150);
  const taken = [];
  for (const { operation, put, what } of texts) {
    const { status, bytes } = await measured(operation, { body: put(marks(128_001)) }, what);
    if (status < 400) taken.push(what);
    expect(bytes.length, what).toBeLessThan(2000);
  }
  // A page to end on that is too long is dropped, and a connection has no company to read.
  expect(taken).toEqual([
    'POST /auth/forgot next',
    'PATCH /quests/{eventId}/{year} argument.company',
  ]);
});

it('stays in proportion for each text at its own limit', async () => {
  for (const { operation, schema, put, what } of everyPlace().filter(
    ({ schema }) => schema.maxLength,
  )) {
    const body = put(marks(schema.maxLength));
    const { bytes } = await measured(operation, { body }, what);
    // An answer holds the record, whose other texts earlier calls have filled too.
    const guildTexts = Buffer.byteLength(
      marks(LONGEST_GUILD_PAGE).repeat(3) + marks(LONGEST_ON_INVOICE).repeat(2),
    );
    expect(bytes.length, what).toBeLessThan(
      operation.path === '/admin/guild' ? guildTexts + 4096 : 64 * 1024,
    );
  }
});

it('reads no further into a list than its limit', async () => {
  const lists = everyPlace().filter(({ schema }) => schema.items);
  expect(lists.length).toBeGreaterThan(15);
  for (const { operation, schema, put, what } of lists) {
    for (const entry of ['a', exampleOf(schema.items)]) {
      const count = Math.floor(250_000 / (JSON.stringify(entry).length + 1));
      const { status, bytes } = await measured(
        operation,
        { body: put(Array(count).fill(entry)) },
        what,
      );
      expect([status >= 400, bytes.length < 20_000], what).toEqual([true, true]);
    }
  }
});

it('refuses many unknown answers, and deep nesting under a key, in a few words', async () => {
  const many = Object.fromEntries(Array.from({ length: 20_000 }, (_, index) => [`q${index}`, 1]));
  const nested = `${'['.repeat(100_000)}${']'.repeat(100_000)}`;
  for (const operation of operations.filter(bodySchemaOf)) {
    const example = exampleOf(bodySchemaOf(operation));
    const headers = { 'Idempotency-Key': crypto.randomUUID() };
    await measured(
      operation,
      { body: `${JSON.stringify({ ...example, padding: 0 }).slice(0, -2)}${nested}}`, headers },
      nameOf(operation),
    );
    if (!resolved(bodySchemaOf(operation)).properties.responses) continue;
    const { status, bytes } = await measured(
      operation,
      { body: { ...example, responses: many } },
      nameOf(operation),
    );
    expect([status >= 400, bytes.length < 20_000], nameOf(operation)).toEqual([true, true]);
  }
});

it('does no more for a long path or query', async () => {
  for (const operation of operations)
    for (const { name } of operation.parameters.filter((each) => each.in !== 'header'))
      await measured(
        operation,
        { changes: { [name]: marks(2601) } },
        `${nameOf(operation)} ${name}`,
      );
});

it("does no more for a roster's cell or heading", async () => {
  const roster = operations.find(({ path }) => path === '/admin/roster');
  const long = marks(500_001);
  const body = `ID,Name,Email,Track,Week,${long}\n1,Kim,kim@guild.test,hybrid,${long}`;
  const answer = await measured(
    roster,
    { body, headers: { 'Content-Type': 'text/csv' } },
    'roster',
  );
  expect(answer.body.refused).toEqual([
    { row: 2, message: 'Week is longer than 1,000 characters.' },
  ]);
});
