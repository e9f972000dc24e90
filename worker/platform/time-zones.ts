import { getISO } from 'temporal-polyfill/fns/Calendar';
import * as Instant from 'temporal-polyfill/fns/Instant';
import * as Now from 'temporal-polyfill/fns/Now';
import * as PlainDate from 'temporal-polyfill/fns/PlainDate';
import * as z from 'zod';
import { boundedCache } from './cache.ts';
import { trimmed } from './input/fields.ts';
import { after, DAY, SECOND } from './time.ts';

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

/** Formats are cached, since making one takes far longer than using it. */
export const formatIn = (
  timeZone: string,
  options: Intl.DateTimeFormatOptions,
): Intl.DateTimeFormat =>
  formats(
    JSON.stringify([timeZone, options]),
    () => new Intl.DateTimeFormat('en-GB', { ...options, timeZone }),
  );

/** `2031-01-07T18:00:00.000+01:00`: the same instant, written with the zone's date and clock. */
export const withOffsetIn = (timeZone: string, instant: string): string =>
  timeZone === 'UTC'
    ? instant
    : Instant.toString(Instant.fromString(instant), { timeZone, fractionalSecondDigits: 3 });

/** `2031-01-07`, as a date field holds it. */
export const dateIn = (timeZone: string, instant: string): string =>
  withOffsetIn(timeZone, instant).slice(0, 10);

/** `2031-01` */
export const monthIn = (timeZone: string, instant: string): string =>
  dateIn(timeZone, instant).slice(0, 7);

/** The last second of a date, counted back from the next day's start since clocks can change at midnight. */
export function endOfDayIn(timeZone: string, date: string): string {
  const nextDay = PlainDate.fromString(after(date, DAY).slice(0, 10), getISO);
  const { epochMilliseconds } = PlainDate.toZonedDateTime(nextDay, timeZone);
  return new Date(epochMilliseconds - SECOND).toISOString();
}

/** Whether a deadline stands for a whole day, as one that was given as a date does. */
export const endsDayIn = (timeZone: string, instant: string): boolean =>
  instant.endsWith(':59.000Z') &&
  dateIn(timeZone, instant) < dateIn(timeZone, after(instant, SECOND));

type Length = 'long' | 'medium';

/** "7 January 2031 at 18:00 Europe/Berlin" */
export const timeIn = (timeZone: string, instant: string, dateStyle: Length = 'long'): string =>
  `${formatIn(timeZone, { dateStyle, timeStyle: 'short' }).format(new Date(instant))} ${timeZone}`;

/** "7 January 2031" if the whole of that day is allowed, and otherwise the time too. */
export const deadlineIn = (
  timeZone: string,
  instant: string,
  dateStyle: Length = 'long',
): string =>
  endsDayIn(timeZone, instant)
    ? formatIn(timeZone, { dateStyle }).format(new Date(instant))
    : timeIn(timeZone, instant, dateStyle);

/**
 * A time with its offset, or a date, which stands for the end of that day. It is parsed to a
 * function of the guild's zone, so that no route can store a date without asking for the zone.
 */
export const dueTime = z
  .union([z.iso.datetime({ offset: true }), z.iso.date()], {
    error: 'must be a date (2030-01-31) or a time with its zone (2030-01-31T17:00:00Z)',
  })
  .refine((given) => /^2\d{3}-/.test(new Date(given).toJSON()), {
    error: 'must fall between the years 2000 and 2999',
    when: ({ issues }) => issues.length === 0,
  })
  .transform(
    (given) => (timeZone: string) =>
      given.includes('T') ? new Date(given).toISOString() : endOfDayIn(timeZone, given),
  );

/** A request's fields, with their deadline as the instant that it is in the guild's zone. */
export const withDeadlineIn = <Fields extends { deadline?: z.infer<typeof dueTime> | null }>(
  timeZone: string,
  { deadline, ...fields }: Fields,
): Omit<Fields, 'deadline'> & { deadline?: string | null } => ({
  ...fields,
  ...(deadline !== undefined && { deadline: deadline && deadline(timeZone) }),
});
