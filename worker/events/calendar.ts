import ical, { ICalEventStatus } from 'ical-generator';
import type { Attachment } from '../../drizzle/platform.ts';
import { publicUrl } from '../platform/mail/queue.ts';
import type { Scope } from '../platform/scope.ts';
import { pageOf } from './event.ts';
import { whereIs, type Place } from './venues/venue.ts';
import type { EventRow } from './viewed-event.ts';

export const CALENDAR = 'text/calendar';

/** An event as its mail and calendar file need it, which may be before a change to it is saved. */
export type EventDetails = Omit<EventRow, 'venues'> & { venues: Place[] };

/** The file's times are in UTC, so it needs no table of clock changes, which could go out of date. */
export function calendarFileOf(scope: Scope, event: EventDetails): Attachment {
  const [venue] = event.venues;
  const url = publicUrl(scope, pageOf(event));
  const calendar = ical({ prodId: { company: new URL(url).hostname, product: 'Events' } });
  calendar.createEvent({
    id: event.key,
    sequence: event.sequence,
    stamp: new Date(event.updatedAt),
    start: new Date(event.startsAt),
    end: new Date(event.endsAt),
    summary: printable(event.name),
    description: event.description && printable(event.description),
    location: venue && printable(whereIs(venue)),
    url,
    status: event.cancelledAt ? ICalEventStatus.CANCELLED : ICalEventStatus.CONFIRMED,
  });
  return {
    filename: `${event.slug}-${event.year}.ics`,
    type: CALENDAR,
    text: `${calendar.toString()}\r\n`,
  };
}

// The format has no way to write a control character other than a tab or a line break.
const printable = (text: string) => text.replace(/[^\P{Cc}\t\n]/gu, ' ');
