import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { DAY, HOUR } from '../../../platform/time.ts';
import { atOnce, get, ok, statusOf, tally, travel } from '../../../testing/api.ts';
import { hosted, PNG } from '../../../testing/records/events.ts';
import { limiters } from '../../../testing/stand-ins/limiters.ts';

let calls;
beforeEach(() => {
  // The limit is the whole guild's, so each test needs limiters of its own.
  limiters.file += 1;
  calls = { lookUps: 0, photos: 0 };
  vi.spyOn(globalThis, 'fetch').mockImplementation(async (url) => {
    if (!String(url).includes('/v1/'))
      return new Response(PNG, { headers: { 'Content-Type': 'image/png' } });
    const isPhoto = String(url).includes('/media');
    calls[isPhoto ? 'photos' : 'lookUps'] += 1;
    return Response.json(
      isPhoto
        ? { photoUri: 'https://images.test/one' }
        : { photos: [{ name: 'places/ChIJ1/photos/one' }] },
    );
  });
});
afterEach(() => {
  vi.restoreAllMocks();
});

let visitors = 0;
const limitedTo = (limit) => ({
  settings: { GOOGLE_PLACES_API_KEY: 'a-key', GOOGLE_PHOTO_DAILY_LIMIT: limit },
  headers: { 'CF-Connecting-IP': `192.0.2.${++visitors % 250}` },
});
const eventAt = (placeId) => hosted({ location: { name: 'Hall', placeId } });
const photoOf = async ({ path }, limit) =>
  (await ok(get(`${path}/location/photo`, undefined, limitedTo(limit)))).photo;
const show = ({ url }, limit) => get(url.slice(4), undefined, limitedTo(limit));

it('offers so many photos a day among all visitors and events, and more the next day', async () => {
  const events = [await eventAt('ChIJ1'), await eventAt('ChIJ2')];
  const offered = (await atOnce(8, (index) => photoOf(events[index % 2], '3'))).filter(Boolean);
  expect(tally(await Promise.all(offered.map((photo) => show(photo, '3'))))).toEqual({ 200: 3 });
  expect(calls).toEqual({ lookUps: 3, photos: 3 });
  travel(DAY + HOUR);
  expect(await statusOf(show(await photoOf(events[0], '3'), '3'))).toBe(200);
});

it("counts each use of a photo's address, and offers none that it would refuse", async () => {
  const event = await eventAt('ChIJ1');
  const photo = await photoOf(event, '3');
  expect(tally(await atOnce(5, () => show(photo, '3')))).toEqual({ 200: 3, 404: 2 });
  expect([await photoOf(event, '3'), calls]).toEqual([null, { lookUps: 1, photos: 3 }]);
});

it('offers 100 unless told, and none at 0', { tags: 'slow' }, async () => {
  const event = await eventAt('ChIJ1');
  expect(await photoOf(event, '0')).toBeNull();
  expect((await atOnce(101, () => photoOf(event))).filter(Boolean)).toHaveLength(100);
});

it("spends nothing on a place that is not Google's", async () => {
  await photoOf(await eventAt('osm:W7'), '1');
  expect(await photoOf(await eventAt('ChIJ1'), '1')).toMatchObject({ credit: 'Google Maps' });
});
