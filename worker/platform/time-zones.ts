import * as Now from 'temporal-polyfill/fns/Now';
import * as z from 'zod';
import { boundedCache } from './cache.ts';
import { trimmed } from './input/fields.ts';

export const timeZoneField = trimmed(100).transform((given, context) => {
  try {
    // Temporal also takes a fixed offset or a whole timestamp, and neither is a place.
    if (/^[a-z][\w+/-]*$/i.test(given)) return Now.zonedDateTimeISO(given).timeZoneId;
  } catch {
    // Not a zone that it knows.
  }
  context.addIssue({ code: 'custom', message: 'must be an IANA time zone, like Europe/London' });
  return z.NEVER;
});

const formats = boundedCache<Intl.DateTimeFormat>(500);

/** Making a format takes far longer than using one. */
export const formatIn = (
  timeZone: string,
  options: Intl.DateTimeFormatOptions,
): Intl.DateTimeFormat =>
  formats(
    JSON.stringify([timeZone, options]),
    () => new Intl.DateTimeFormat('en-GB', { ...options, timeZone }),
  );
