import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { DAY, HOUR } from '../../../platform/time.ts';
import { get, ok, put, rowsOf, runCron, travel } from '../../../testing/api.ts';
import { fromNow, hosted, readEvent } from '../../../testing/records/events.ts';
import { limiters } from '../../../testing/stand-ins/limiters.ts';

const GOOGLE = { GOOGLE_PLACES_API_KEY: 'a-key' };

let asked, positions;
beforeEach(async () => {
  await rowsOf('delete from events');
  limiters.file += 1;
  asked = [];
  positions = { leeds: { latitude: 53.8, longitude: -1.5 }, york: { latitude: 54, longitude: -1 } };
  vi.spyOn(console, 'error').mockImplementation(() => undefined);
  vi.spyOn(globalThis, 'fetch').mockImplementation(async (url, { headers }) => {
    const placeId = new URL(url).pathname.replace('/v1/places/', '');
    asked.push(`${headers['X-Goog-FieldMask']} of ${placeId}`);
    const location = positions[placeId];
    return location ? Response.json({ location }) : new Response(null, { status: 500 });
  });
});
afterEach(() => {
  vi.restoreAllMocks();
});

const heldAt = (location, days = 100) =>
  hosted({
    location: { name: 'Hall', ...location },
    startsAt: fromNow(days * DAY),
    endsAt: fromNow(days * DAY + HOUR),
  });
const near = async (point) =>
  (await ok(get(`/events?near=${point}&km=1`))).events.map(({ id }) => id);
const kept = async () =>
  (
    await rowsOf('select google_latitude as kept from venues where google_latitude is not null')
  ).map(({ kept }) => kept);

it("finds a linked venue nearby, follows a new link at once, and shows none of Google's figures", async () => {
  const event = await heldAt({ placeId: 'leeds' });
  await runCron(GOOGLE);
  expect(await near('53.8,-1.5')).toEqual([event.id]);
  const york = { name: 'Hall', placeId: 'york' };
  await ok(put(`${event.path}/location`, event.lead, york, { settings: GOOGLE }));
  expect([await near('53.8,-1.5'), await near('54,-1')]).toEqual([[], [event.id]]);
  expect((await readEvent(event)).location).toMatchObject({ latitude: null, longitude: null });
  await runCron(GOOGLE);
  expect(asked).toEqual(['location of leeds', 'location of york']);
});

it('keeps no position for 30 days, and fetches it anew only for an event still to come', async () => {
  await heldAt({ placeId: 'leeds' });
  await heldAt({ placeId: 'york' }, 5);
  await runCron(GOOGLE);
  positions.leeds.latitude = 53.9;
  travel(29 * DAY);
  await runCron(GOOGLE);
  expect(await kept()).toEqual([53.9]);
  travel(29 * DAY);
  await runCron();
  expect(await kept()).toEqual([]);
});

it('erases a position though Google is down, and asks again hours later', async () => {
  await heldAt({ placeId: 'leeds' });
  await runCron(GOOGLE);
  const working = positions;
  positions = {};
  travel(29 * DAY);
  await runCron(GOOGLE);
  positions = working;
  await runCron(GOOGLE);
  expect([await kept(), asked.length]).toEqual([[], 2]);
  travel(7 * HOUR);
  await runCron(GOOGLE);
  expect(await kept()).toEqual([53.8]);
});

it("leaves an organiser's own coordinates and other providers' places alone", async () => {
  const linked = await heldAt({ placeId: 'york' });
  const own = await heldAt({ placeId: 'leeds', latitude: 1, longitude: 2 });
  for (const placeId of ['osm:W7', '../other', null]) await heldAt({ placeId });
  await runCron(GOOGLE);
  expect([asked, await near('54,-1')]).toEqual([['location of york'], [linked.id]]);
  travel(40 * DAY);
  await runCron(GOOGLE);
  expect(await near('1,2')).toEqual([own.id]);
});

it('asks for 200 a day, however often a venue is saved', { tags: 'slow' }, async () => {
  const { path, lead } = await heldAt({});
  for (let saves = 0; saves < 202; saves++)
    await ok(
      put(`${path}/location`, lead, { name: 'Hall', placeId: 'york' }, { settings: GOOGLE }),
    );
  expect(asked).toHaveLength(200);
});
