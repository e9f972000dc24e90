import { getISO } from 'temporal-polyfill/fns/Calendar';
import * as Instant from 'temporal-polyfill/fns/Instant';
import * as Wall from 'temporal-polyfill/fns/PlainDateTime';
import * as Zoned from 'temporal-polyfill/fns/ZonedDateTime';
import { trimmed } from '../platform/input/fields.ts';
import { formatIn } from '../platform/time-zones.ts';

const TIME = /^2[0-8]\d\d-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d{1,9})?)?(?<offset>Z|[+-]\d\d:\d\d)?$/;
const TIME_FAULT =
  "must be a time in the event's zone (2030-01-31T18:00) or with an offset (2030-01-31T18:00:00Z)";

export const eventTimeField = trimmed(100).min(1, 'is required').regex(TIME, TIME_FAULT);

/** The instant of a typed time, or why it has none. */
export function instantOf(
  typed: string,
  timeZone: string,
): { instant: string } | { fault: string } {
  const iso = ({ epochMilliseconds }: { epochMilliseconds: number }) => ({
    instant: new Date(epochMilliseconds).toISOString(),
  });
  try {
    if (TIME.exec(typed)?.groups?.offset) return iso(Instant.fromString(typed));
    const wall = Wall.fromString(typed, getISO);
    const earlier = Wall.toZonedDateTime(wall, timeZone, { disambiguation: 'earlier' });
    const later = Wall.toZonedDateTime(wall, timeZone, { disambiguation: 'later' });
    if (Zoned.equals(earlier, later)) return iso(earlier);
    return {
      fault: Wall.equals(Zoned.toPlainDateTime(earlier), wall)
        ? `happens twice in ${timeZone}, as the clocks go back then: choose a time before or after the change`
        : `does not exist in ${timeZone}, as the clocks go forward then: choose a time before or after the change`,
    };
  } catch {
    return { fault: 'is not a real date and time' };
  }
}

/** What the zone's clocks show, as a `datetime-local` field holds it. */
export function wallTimeOf(instant: string, timeZone: string): string {
  const zoned = Instant.toZonedDateTimeISO(Instant.fromString(instant), timeZone);
  return Wall.toString(Zoned.toPlainDateTime(zoned), { smallestUnit: 'minute' });
}

const IN_FULL = {
  weekday: 'short',
  day: 'numeric',
  month: 'short',
  year: 'numeric',
  hour: '2-digit',
  minute: '2-digit',
  timeZoneName: 'short',
} as const;

const tidy = (written: string) => written.replace(/GMT\+0\b(?!:)/g, 'GMT');

export const momentIn = (timeZone: string, instant: string): string =>
  tidy(formatIn(timeZone, IN_FULL).format(new Date(instant)));

export const whenIs = ({
  startsAt,
  endsAt,
  timeZone,
}: Record<'startsAt' | 'endsAt' | 'timeZone', string>): string =>
  tidy(formatIn(timeZone, IN_FULL).formatRange(new Date(startsAt), new Date(endsAt)));
