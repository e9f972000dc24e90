import { sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { events, venues } from '../../../drizzle/events.ts';
import { blankable } from '../../platform/input/fields.ts';

export const DEFAULT_RADIUS_KM = 50;
const EARTH_DIAMETER_KM = 12_742.0176;

const decimal = (given: string) => (given.trim() === '' ? NaN : Number(given));

const point = z
  .string()
  .transform((given) => given.split(',').map(decimal))
  .refine(
    ([latitude = NaN, longitude = NaN, ...more]) =>
      Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180 && more.length === 0,
    'must be a latitude and a longitude, like 51.5,-0.12',
  );

const reach = z
  .string()
  .transform(decimal)
  .refine((km) => km >= 0 && Number.isFinite(km), 'must be a distance in kilometres, like 25');

export const nearbyFields = {
  near: blankable(point).describe('lat,lng'),
  km: blankable(reach).transform((km) => km ?? DEFAULT_RADIUS_KM),
};

const venueLatitude = sql`coalesce(${venues.latitude}, ${venues.googleLatitude})`;
const venueLongitude = sql`coalesce(${venues.longitude}, ${venues.googleLongitude})`;

/** Kilometres to an event's nearest venue, along a great circle, so it is right across the date line too. */
export const distanceFrom = ([latitude, longitude]: number[]): SQL => sql`(
  select ${EARTH_DIAMETER_KM} * asin(min(1, sqrt(min(
    pow(sin(radians(${venueLatitude} - ${latitude}) / 2), 2)
    + cos(radians(${latitude})) * cos(radians(${venueLatitude})) * pow(sin(radians(${venueLongitude} - ${longitude}) / 2), 2)
  ))))
  from ${venues} where ${venues.eventKey} = ${events.key})`;
