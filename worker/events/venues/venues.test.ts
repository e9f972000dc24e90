import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import {
  atOnce,
  bindings,
  get,
  ok,
  post,
  put,
  remove,
  statusOf,
  tally,
} from '../../testing/api.ts';
import { hosted, PNG, readEvent } from '../../testing/records/events.ts';
import { person } from '../../testing/records/people.ts';

let lead;
beforeAll(async () => {
  lead = await person('GUEST');
});
afterEach(() => {
  vi.restoreAllMocks();
});

const add = (event, place) => post(`${event.path}/locations`, lead, place);
const namesOf = async (event) =>
  (await readEvent(event)).locations.map(({ name, primary }) => (primary ? `*${name}` : name));

describe('venues', () => {
  it('creates and then updates the primary', async () => {
    const event = await hosted({}, lead);
    const hall = {
      name: 'Hall',
      address: { street: '1 High St', city: 'Leeds' },
      room: '2',
      phone: '+44 1',
      latitude: 0,
      longitude: 0,
      placeId: 'abc',
    };
    const { location } = await ok(put(`${event.path}/location`, lead, hall));
    expect(location).toMatchObject({ ...hall, primary: true });
    expect(
      (await ok(put(`${event.path}/location`, lead, { name: 'Annexe', address: '2 Low St' }))).event
        .locations,
    ).toMatchObject([
      { id: location.id, name: 'Annexe', address: { street: '2 Low St' }, latitude: null },
    ]);
  });

  it('links each once, moves the primary, and passes it on when it goes', async () => {
    const event = await hosted({ location: { name: 'Hall', placeId: 'abc' } }, lead);
    expect(
      tally(await atOnce(3, (index) => add(event, { name: index ? 'Café' : 'CAFE' }))),
    ).toEqual({ 201: 1, 409: 2 });
    expect(await statusOf(add(event, { name: 'The same hall', placeId: 'abc' }))).toBe(409);
    const { location } = await ok(add(event, { name: 'Upstairs', placeId: 'abc', room: '2' }));
    await ok(post(`${event.path}/locations/${location.id}/primary`, lead));
    await ok(put(`${event.path}/locations/${location.id}`, lead, { name: 'Attic' }));
    expect((await namesOf(event)).slice(0, 2)).toEqual(['*Attic', 'Hall']);
    expect(
      await statusOf(remove(`${(await hosted({}, lead)).path}/locations/${location.id}`, lead)),
    ).toBe(404);
    await ok(remove(`${event.path}/locations/${location.id}`, lead));
    expect((await namesOf(event))[0]).toBe('*Hall');
  });

  it('has exactly one primary after any race', async () => {
    const event = await hosted({}, lead);
    expect(
      tally(
        await atOnce(6, (index) => put(`${event.path}/location`, lead, { name: `Hall ${index}` })),
      ),
    ).toEqual({ 200: 6 });
    expect(await namesOf(event)).toHaveLength(1);
    await atOnce(5, (index) => ok(add(event, { name: `Room ${index}` })));
    const { locations } = await readEvent(event);
    await Promise.all(
      locations.flatMap(({ id }, index) => [
        post(`${event.path}/locations/${id}/primary`, lead),
        index % 2 === 0 && remove(`${event.path}/locations/${id}`, lead),
      ]),
    );
    expect((await namesOf(event)).map((name) => name.startsWith('*'))).toEqual([
      true,
      false,
      false,
    ]);
  });
});

/** Stands in for a provider, and keeps the requests that reach it. */
function standIn(answer) {
  const requests = [];
  vi.spyOn(console, 'error').mockImplementation(() => undefined);
  vi.spyOn(globalThis, 'fetch').mockImplementation(async (url, init) => {
    requests.push({ url: String(url), ...init });
    return answer(String(url), init);
  });
  return requests;
}

const GOOGLE = { settings: { GOOGLE_PLACES_API_KEY: 'the-google-key' } };
const PHOTON = { settings: { PHOTON_URL: 'https://photon.test/geo' } };

describe('looking a venue up', () => {
  it('calls nobody with no provider', async () => {
    const requests = standIn(() => Response.json({}));
    const event = await hosted({ location: { name: 'Hall', placeId: 'abc' } }, lead);
    expect(await ok(get('/places?q=hall', lead))).toEqual({ places: [], credit: null });
    expect(await ok(get(`${event.path}/location/photo`))).toEqual({ photo: null });
    expect(requests).toEqual([]);
  });

  it('asks Google by text search', async () => {
    const component = (longText, type) => ({
      longText,
      shortText: 'x',
      types: [type, 'political'],
    });
    const requests = standIn(() =>
      Response.json({
        places: [
          {
            id: 'ChIJ1',
            displayName: { text: 'Town Hall', languageCode: 'en' },
            addressComponents: [
              component('5', 'street_number'),
              component('High St', 'route'),
              component('Leeds', 'postal_town'),
              component('LS1', 'postal_code'),
              { longText: 'Untyped' },
            ],
            location: { latitude: 53.8 },
            internationalPhoneNumber: '+44 113',
          },
          { id: 'ChIJ2' },
        ],
      }),
    );
    const { places, credit, mayBeSaved } = await ok(get('/places?q=town%20hall', lead, GOOGLE));
    expect([places.length, credit, mayBeSaved]).toEqual([2, 'Google Maps', false]);
    expect(places[0]).toMatchObject({
      name: 'Town Hall',
      address: { street: '5 High St', city: 'Leeds', postalCode: 'LS1' },
      latitude: 53.8,
      longitude: 0,
      phone: '+44 113',
      placeId: 'ChIJ1',
    });
    expect(requests).toMatchObject([
      {
        url: 'https://places.googleapis.com/v1/places:searchText',
        method: 'POST',
        body: '{"textQuery":"town hall","pageSize":5}',
        headers: {
          'X-Goog-Api-Key': 'the-google-key',
          'X-Goog-FieldMask':
            'places.id,places.displayName,places.addressComponents,places.location,places.internationalPhoneNumber',
        },
      },
    ]);
  });

  it('asks Photon, whose longitude comes first', async () => {
    const properties = {
      osm_type: 'W',
      osm_id: 7,
      street: 'Platz',
      housenumber: '3',
      city: 'Berlin',
    };
    const requests = standIn(() =>
      Response.json({
        features: [{ properties, geometry: { type: 'Point', coordinates: [13.2, 52.5] } }],
      }),
    );
    expect(await ok(get('/places?q=a%26b', lead, PHOTON))).toMatchObject({
      places: [{ name: '3 Platz', latitude: 52.5, longitude: 13.2, placeId: 'osm:W7' }],
      mayBeSaved: true,
    });
    expect(requests[0].url).toBe('https://photon.test/geo/api?q=a%26b&limit=5');
  });

  it.each([
    [GOOGLE, {}],
    [PHOTON, { type: 'FeatureCollection', features: [] }],
  ])('reads an empty reply from %o', async (provider, reply) => {
    standIn(() => Response.json(reply));
    expect((await ok(get('/places?q=nowhere', lead, provider))).places).toEqual([]);
  });

  it.each([
    [
      'an error',
      () =>
        Response.json(
          {
            error: { code: 403, message: 'the-google-key is denied', status: 'PERMISSION_DENIED' },
          },
          { status: 403 },
        ),
    ],
    ['a redirect', () => Response.redirect('https://elsewhere.test')],
    ['a page', () => new Response('<html>')],
    ['another shape', () => Response.json({ places: 1, features: 1 })],
    [
      'silence',
      (_url, { signal }) =>
        new Promise((_resolve, reject) =>
          signal.addEventListener('abort', () => reject(signal.reason)),
        ),
    ],
  ])('falls back to typing after %s', async (_name, answer) => {
    standIn(answer);
    for (const { status, text } of await Promise.all(
      [GOOGLE, PHOTON].map((provider) => get('/places?q=hall', lead, provider)),
    )) {
      expect([status, text]).toEqual([503, expect.stringContaining('Type the venue in')]);
      expect(text).not.toContain('the-google-key');
    }
  });
});

describe("Google's photo", () => {
  const photo = (name, widthPx) => ({
    name: `places/ChIJ1/photos/${name}`,
    widthPx,
    heightPx: 100,
    authorAttributions: [{ displayName: `By ${name}`, uri: '//maps.google.com/contrib/1' }],
  });

  it('is the largest, credited, passed through the server and not stored', async () => {
    const event = await hosted({ location: { name: 'Hall', placeId: 'ChIJ1' } }, lead);
    const requests = standIn((url) => {
      if (url.includes('/media')) return Response.json({ photoUri: 'https://images.test/large' });
      if (url.includes('/v1/'))
        return Response.json({
          photos: [photo('small', 10), photo('large', 900), photo('middling', 50)],
        });
      return new Response(PNG, { headers: { 'Content-Type': 'image/png' } });
    });
    const { body, text } = await get(`${event.path}/location/photo`, undefined, GOOGLE);
    expect(body.photo.authors).toEqual([
      { name: 'By large', url: 'https://maps.google.com/contrib/1' },
    ]);
    expect(text).not.toContain('the-google-key');
    const { bytes, headers } = await get(body.photo.url.slice(4), undefined, GOOGLE);
    expect([bytes.equals(PNG), headers.get('Cache-Control')]).toEqual([true, 'private, no-store']);
    expect(
      await statusOf(get(body.photo.url.slice(4).replace('large', 'other'), undefined, GOOGLE)),
    ).toBe(404);
    expect(requests.map(({ url, headers }) => [url, headers?.['X-Goog-Api-Key']])).toEqual([
      ['https://places.googleapis.com/v1/places/ChIJ1', 'the-google-key'],
      [
        'https://places.googleapis.com/v1/places/ChIJ1/photos/large/media?maxWidthPx=1600&skipHttpRedirect=true',
        'the-google-key',
      ],
      ['https://images.test/large', undefined],
    ]);
    expect((await bindings.UPLOADS.list()).objects).toEqual([]);
  });

  it('is left out when Google fails, or the place is not one of its own', async () => {
    const requests = standIn(() => new Response(null, { status: 500 }));
    for (const placeId of ['../../other?x=', 'osm:W7', 'ChIJ1']) {
      const { path } = await hosted({ location: { name: 'Hall', placeId } }, lead);
      expect(await ok(get(`${path}/location/photo`, undefined, GOOGLE))).toEqual({ photo: null });
    }
    expect(requests).toHaveLength(1);
  });
});
