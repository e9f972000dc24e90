import { and, eq, isNotNull, sql, type SQL } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { eventRoles } from '../../../drizzle/events.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import type { MailTopic } from '../../../drizzle/vocabulary.ts';
import { notify, putInInboxes } from '../../notifications/notify.ts';
import type { Statement } from '../../platform/database/batch.ts';
import { queueMailTo, type Mail } from '../../platform/mail/queue.ts';
import type { Scope } from '../../platform/scope.ts';
import { calendarFileOf, type Particulars } from '../calendar.ts';
import { pageOf } from '../event.ts';
import { holdersOf } from '../registrations/holders.ts';
import { whereIs } from '../venues/venue.ts';
import { whenIs } from '../zoned-time.ts';

export interface News extends Pick<Mail, 'supersedes' | 'joinsHeld' | 'senderId' | 'failurePath'> {
  kind: string;
  text: string;
  detail?: string;
  /** For those with a place: adds when and where, the calendar file and the ticket's code. */
  withParticulars?: boolean;
  linkLabel?: string;
  topic?: MailTopic;
  priority?: Mail['priority'];
  isFinal?: boolean;
  /** For what a stranger can cause again and again. */
  isMailOnly?: boolean;
  /** In place of their ticket. */
  linkPath?: string;
}

/**
 * Tells the people whose registrations meet a condition: by mail, with a link to their own ticket,
 * and in the inbox of those who have an account. No mail holds the name that was typed, since the
 * address may be a stranger's.
 */
export function tellGuests(
  scope: Scope,
  event: Particulars,
  which: SQL | undefined,
  news: News,
): Statement[] {
  const {
    kind,
    text,
    detail,
    withParticulars,
    linkLabel = 'See your registration',
    isMailOnly,
    linkPath,
    ...terms
  } = news;
  const guests = and(eq(registrations.eventKey, event.key), isNotNull(registrations.email), which);
  return [
    ...(isMailOnly
      ? []
      : [
          putInInboxes(scope, sql`${users.id} in ${holdersOf(guests)}`, {
            kind,
            text,
            url: linkPath ?? pageOf(event),
          }),
        ]),
    ...queueMailTo(
      scope,
      { address: registrations.email, where: guests },
      {
        ...terms,
        about: pageOf(event),
        cause: kind,
        isUnsolicited: true,
        subject: text,
        body: [text, detail, withParticulars && particularsOf(event)].filter(Boolean).join('\n\n'),
        linkLabel,
        linkPath: linkPath ?? sql`'/ticket/' || ${registrations.ticket}`,
        showsCode: withParticulars && !event.cancelledAt,
        attachment: withParticulars ? calendarFileOf(scope, event) : undefined,
      },
    ),
  ];
}

export function particularsOf(event: Particulars): string {
  const [venue] = event.venues;
  const where = [venue && whereIs(venue), event.onlineUrl && 'online, by the link on your ticket'];
  return `When: ${whenIs(event)}\nWhere: ${where.filter(Boolean).join(', or ') || 'to be announced'}`;
}

export function tellOrganisers(
  scope: Scope,
  event: Particulars,
  onlyIf: SQL,
  { kind, text, linkPath }: News,
): Statement[] {
  const organisers = sql`${users.id} in (select ${event.leadId} union select ${eventRoles.userId} from ${eventRoles}
    where ${eventRoles.eventKey} = ${event.key} and ${eventRoles.role} = 'ASSISTANT')`;
  return notify(scope, and(organisers, onlyIf), {
    kind,
    text,
    topic: 'EVENTS',
    about: pageOf(event),
    url: linkPath ?? `${pageOf(event)}/manage?status=pending`,
  });
}
