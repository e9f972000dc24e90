import { and, eq, isNotNull, sql, type SQL } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { TERMS } from '../../../drizzle/notification-kinds.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { notify, paragraphs, type Notice } from '../../notifications/notify.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { queueMailTo } from '../../platform/mail/queue.ts';
import type { Scope } from '../../platform/scope.ts';
import { calendarFileOf, type EventDetails } from '../calendar.ts';
import { pageOf } from '../event.ts';
import { organisersOf } from '../permissions.ts';
import { holdersOf } from '../registrations/holders.ts';
import { whereIs } from '../venues/venue.ts';
import { whenIs } from '../zoned-time.ts';

export interface GuestNotice extends Omit<
  Notice,
  'questId' | 'about' | 'reason' | 'words' | 'forEach'
> {
  detail?: string;
  /** For guests with a seat: adds the time and place, the calendar file and the ticket's code. */
  withTicket?: boolean;
}

/**
 * Tells the people whose registrations meet a condition: by mail, with a link to their own ticket,
 * and in the inbox of those who have an account. No mail holds the name that was typed, since the
 * address may be a stranger's.
 */
export function notifyGuests(
  scope: Scope,
  event: EventDetails,
  which: SQL | undefined,
  { kind, text, detail, url, withTicket, ...terms }: GuestNotice,
): Statement[] {
  const guests = and(eq(registrations.eventKey, event.key), isNotNull(registrations.email), which);
  const withAccounts = TERMS[kind].isMailOnly
    ? undefined
    : sql`${users.id} in ${holdersOf(guests)}`;
  return [
    ...notify(scope, withAccounts, { kind, text, url: url ?? pageOf(event), isInboxOnly: true }),
    ...queueMailTo(
      scope,
      { address: registrations.email, where: guests },
      {
        ...terms,
        about: pageOf(event),
        cause: kind,
        subject: text,
        body: paragraphs(text, detail, withTicket && whenAndWhere(event)),
        linkPath: url ?? sql`'/ticket/' || ${registrations.ticket}`,
        showsCode: withTicket && !event.cancelledAt,
        attachment: withTicket ? calendarFileOf(scope, event) : undefined,
      },
    ),
  ];
}

export function whenAndWhere(event: EventDetails): string {
  const [venue] = event.venues;
  const where = [venue && whereIs(venue), event.onlineUrl && 'online, by the link on your ticket'];
  return `When: ${whenIs(event)}\nWhere: ${where.filter(Boolean).join(', or ') || 'to be announced'}`;
}

/** A condition on `users`. */
export const isLeadOrAssistant = ({ key }: { key: string }): SQL =>
  sql`${users.id} in (${organisersOf(key)})`;
