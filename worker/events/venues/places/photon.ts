import * as z from 'zod';
import { SECOND } from '../../../platform/time.ts';
import type { Place } from '../venue.ts';
import { callProvider, joined, MOST_PLACES, readAs, type PlaceProvider } from './provider.ts';

const part = z.string().nullable().default(null);

const featureShape = z.object({
  geometry: z.object({ coordinates: z.tuple([z.number(), z.number()]) }),
  properties: z.object({
    osm_type: part,
    osm_id: z.number().optional(),
    name: part,
    housenumber: part,
    street: part,
    postcode: part,
    city: part,
    state: part,
    country: part,
  }),
});

export const photon = (base: string): PlaceProvider => ({
  credit: '© OpenStreetMap contributors',
  mayBeSaved: true,
  async search(query) {
    const url = new URL('api', base.replace(/\/?$/, '/'));
    url.search = new URLSearchParams({ q: query, limit: String(MOST_PLACES) }).toString();
    const { features } = await readAs(
      z.object({ features: z.array(featureShape) }),
      callProvider(url, 4 * SECOND, { headers: { 'User-Agent': 'Guildhall' } }),
    );
    return features.map(toPlace);
  },
});

function toPlace({ geometry, properties }: z.infer<typeof featureShape>): Place {
  const { osm_type: type, osm_id: id, name, postcode, city, state, country } = properties;
  // GeoJSON puts the longitude first.
  const [longitude, latitude] = geometry.coordinates;
  const street = joined(properties.housenumber, properties.street);
  return {
    name: name ?? street ?? city ?? '',
    address: { street, city, region: state, postalCode: postcode, country },
    room: null,
    phone: null,
    latitude,
    longitude,
    placeId: type && id !== undefined ? `osm:${type}${id}` : null,
  };
}
