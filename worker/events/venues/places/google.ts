import * as z from 'zod';
import type { Settings } from '../../../platform/settings.ts';
import { SECOND } from '../../../platform/time.ts';
import type { Place } from '../venue.ts';
import { callProvider, joined, MOST_PLACES, readAs, type PlaceProvider } from './provider.ts';

// Google leaves out every empty field, so no results is `{}` and a latitude of zero is absent.
const placeShape = z.object({
  id: z.string(),
  displayName: z.object({ text: z.string() }).optional(),
  addressComponents: z
    .array(z.object({ longText: z.string().optional(), types: z.array(z.string()).default([]) }))
    .default([]),
  location: z
    .object({ latitude: z.number().default(0), longitude: z.number().default(0) })
    .optional(),
  internationalPhoneNumber: z.string().optional(),
});

const photoShape = z.object({
  name: z.string().regex(/^places\/[\w-]+\/photos\/[\w-]+$/),
  widthPx: z.number().default(0),
  heightPx: z.number().default(0),
  authorAttributions: z
    .array(z.object({ displayName: z.string().default('Unknown'), uri: z.string().optional() }))
    .default([]),
});

const SEARCH_FIELDS = Object.keys(placeShape.shape)
  .map((field) => `places.${field}`)
  .join();

/** Short, because a page waits for the look-up. */
const PHOTO_LOOK_UP = 1.5 * SECOND;
const TIMEOUT = 4 * SECOND;

export function googlePlaces({ GOOGLE_PLACES_API_KEY: key, GOOGLE_PLACES_URL: base }: Settings) {
  if (!key) return undefined;
  const call = (path: string, timeout: number, fields?: string, body?: object) =>
    callProvider(new URL(`/v1/${path}`, base), timeout, {
      method: body ? 'POST' : 'GET',
      body: body && JSON.stringify(body),
      headers: {
        'X-Goog-Api-Key': key,
        ...(fields && { 'X-Goog-FieldMask': fields }),
        ...(body && { 'Content-Type': 'application/json' }),
      },
    });

  const search: PlaceProvider['search'] = async (textQuery) => {
    const { places } = await readAs(
      z.object({ places: z.array(placeShape).default([]) }),
      call('places:searchText', TIMEOUT, SEARCH_FIELDS, { textQuery, pageSize: MOST_PLACES }),
    );
    return places.map(toPlace);
  };

  /** Looked up at each showing: a photo's name expires, and neither it nor the photo may be stored. */
  async function largestPhoto(placeId: string) {
    const { photos } = await readAs(
      z.object({ photos: z.array(photoShape).default([]) }),
      call(`places/${placeId}`, PHOTO_LOOK_UP, 'photos'),
    );
    return photos.sort(
      (one, other) => other.widthPx * other.heightPx - one.widthPx * one.heightPx,
    )[0];
  }

  async function fetchPhoto(name: string): Promise<Response> {
    const { photoUri } = await readAs(
      z.object({ photoUri: z.url() }),
      call(`${name}/media?maxWidthPx=1600&skipHttpRedirect=true`, TIMEOUT),
    );
    return callProvider(photoUri, 2 * TIMEOUT);
  }

  async function positionOf(placeId: string) {
    const { location } = await readAs(
      placeShape.pick({ location: true }),
      call(`places/${placeId}`, TIMEOUT, 'location'),
    );
    return location;
  }

  return { credit: 'Google Maps', mayBeSaved: false, search, largestPhoto, fetchPhoto, positionOf };
}

function toPlace({
  id,
  displayName,
  addressComponents,
  location,
  internationalPhoneNumber,
}: z.infer<typeof placeShape>): Place {
  const part = (type: string) =>
    addressComponents.find(({ types }) => types.includes(type))?.longText ?? null;
  const street = joined(part('street_number'), part('route'));
  return {
    name: displayName?.text ?? street ?? '',
    address: {
      street,
      city: part('locality') ?? part('postal_town') ?? part('sublocality'),
      region: part('administrative_area_level_1'),
      postalCode: part('postal_code'),
      country: part('country'),
    },
    room: null,
    phone: internationalPhoneNumber ?? null,
    latitude: location?.latitude ?? null,
    longitude: location?.longitude ?? null,
    placeId: id,
  };
}
