import { sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import type { Address } from '../../../drizzle/documents.ts';
import { events, venues } from '../../../drizzle/events.ts';
import { mended, optionalText, text } from '../../platform/input/fields.ts';
import { fold } from '../../platform/input/search.ts';
import { sha256 } from '../../platform/secrets.ts';

const part = z.string().nullable();

export const placeShape = z.object({
  name: z.string(),
  address: z.object({ street: part, city: part, region: part, postalCode: part, country: part }),
  room: part,
  phone: part,
  latitude: z.number().nullable(),
  longitude: z.number().nullable(),
  placeId: part,
});
export type Place = z.infer<typeof placeShape>;

export const venueShape = placeShape
  .extend({ id: z.string(), primary: z.boolean() })
  .meta({ id: 'Location' });
export type Venue = z.infer<typeof venueShape>;

const typed = (max: number) => optionalText(max).default(null);

const addressFields = z.object({
  street: typed(300),
  city: typed(120),
  region: typed(120),
  postalCode: typed(30),
  country: typed(120),
});

const OTHER_NAMES: Record<string, string> = {
  line1: 'street',
  streetAddress: 'street',
  state: 'region',
  province: 'region',
  postcode: 'postalCode',
  zip: 'postalCode',
};

function asAddress(given: unknown): unknown {
  if (typeof given === 'string') return { street: given };
  if (typeof given !== 'object' || Array.isArray(given)) return given;
  return Object.fromEntries(
    Object.entries(given ?? {}).map(([name, value]) => [OTHER_NAMES[name] ?? name, value]),
  );
}

export const placeFields = z
  .object({
    name: text(200),
    address: mended(asAddress, addressFields)
      .prefault({})
      .describe(`Text is taken as the street. Also takes ${Object.keys(OTHER_NAMES).join(', ')}`),
    room: typed(120),
    phone: typed(40),
    latitude: z.number().min(-90).max(90).nullable().default(null),
    longitude: z.number().min(-180).max(180).nullable().default(null),
    placeId: typed(1000),
  })
  .superRefine(({ latitude, longitude }, context) => {
    if ((latitude === null) === (longitude === null)) return;
    const [missing, given] =
      latitude === null ? ['latitude', 'longitude'] : ['longitude', 'latitude'];
    context.addIssue({ code: 'custom', path: [missing], message: `is required with a ${given}` });
  });

export const fingerprintOf = ({ placeId, name, address, room }: Place): string =>
  sha256(
    JSON.stringify([
      placeId ?? fold([name, address.street, address.city].join()),
      fold(room ?? ''),
    ]),
  );

/** An organiser may have typed the id, so it is put in a URL only if it has the form of Google's ids. */
export const isGooglePlaceId = (placeId: string | null | undefined): placeId is string =>
  /^[\w-]+$/.test(placeId ?? '');

export const addressLine = ({ street, city, region, postalCode, country }: Address): string =>
  [street, city, region, postalCode, country].filter(Boolean).join(', ');

export const whereIs = ({ name, room, address }: Place): string =>
  [name, room, addressLine(address)].filter(Boolean).join(', ');

/** A column for a query on `events`: its venues, the primary first. */
export const venuesOfEvent: SQL<Venue[]> = sql`(
  select json_group_array(json_object(
    'id', ${venues.id}, 'name', ${venues.name}, 'address', json(${venues.address}), 'room', ${venues.room},
    'phone', ${venues.phone}, 'latitude', ${venues.latitude}, 'longitude', ${venues.longitude}, 'placeId', ${venues.placeId}
  ) order by ${venues.position})
  from ${venues} where ${venues.eventKey} = ${events.key})`.mapWith((json: string) =>
  (JSON.parse(json) as Venue[]).map((venue, index) => ({ ...venue, primary: index === 0 })),
);
