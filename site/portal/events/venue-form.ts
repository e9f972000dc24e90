import type { Place } from '../../../worker/public.ts';
import { formsFor } from '../forms/editing/forms-for.ts';

export const venueForms = formsFor(
  (api) => api.events[':id'][':year'].locations[':locationId'],
).$put({
  venue: {
    name: 'Venue name',
    room: 'Room',
    address: 'Address',
    phone: 'Phone',
    latitude: 'Latitude',
    longitude: 'Longitude',
    // For a place on Google Maps it is a box to tick.
    placeId: { label: 'The link to a map', isDrawn: () => true },
  },
});

/** A place that was looked up, as the venue's fields hold it. */
export const placeValues = (place: Place): Record<string, string> =>
  Object.fromEntries(venueForms.venue.holding(place).everything);
