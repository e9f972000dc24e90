import { and, desc, eq, sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { doorReports, registrations } from '../../../drizzle/registrations.ts';
import { notify } from '../../notifications/notify.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { insertFrom } from '../../platform/database/bulk.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { instant } from '../../platform/input/fields.ts';
import type { Scope } from '../../platform/scope.ts';
import { pageOf } from '../event.ts';
import { isLeadOrAssistant } from '../messages/notifications.ts';
import type { ViewedEvent } from '../viewed-event.ts';

/** Further reports of one ticket would add nothing, and would crowd out those of other tickets. */
const MOST_REPORTS_A_TICKET = 3;

export const doorReportShape = z.object({
  registrationId: z.string(),
  name: z.string(),
  admittedAt: instant.describe('When the offline door let them in'),
  firstAt: instant.nullable().describe('When another door did. Null if the ticket had no place'),
});

/**
 * Goes after an offline door's admission. If the admission was refused, this records a report, once
 * for each scan. Organisers are notified of a ticket's first report.
 */
export function reportIfRefused(
  scope: Scope,
  event: ViewedEvent,
  isThem: SQL | undefined,
  scanKey: string,
  admittedAt: string,
): Statement[] {
  const earlier = sql`(select count(*) from ${doorReports} where ${doorReports.registrationId} = ${registrations.id})`;
  const refused = sql`${registrations} where ${and(
    isThem,
    sql`not (${registrations.status} = 'CHECKED_IN' and ${registrations.scanKey} is ${scanKey})`,
    sql`not exists (select 1 from ${doorReports} where ${doorReports.scanKey} = ${scanKey})`,
    sql`${earlier} < ${MOST_REPORTS_A_TICKET}`,
  )}`;
  const isFirstReport = sql`exists (select 1 from ${refused} and ${earlier} = 0)`;
  return [
    ...notify(scope, and(isLeadOrAssistant(event), isFirstReport), {
      kind: 'DOOR_REPORT',
      text: `An offline door at ${event.name} let in a ticket that was already used, or had no place.`,
      url: `${pageOf(event)}/door`,
      about: pageOf(event),
    }),
    insertFrom(
      scope.db,
      doorReports,
      {
        scanKey,
        eventKey: event.key,
        registrationId: registrations.id,
        firstAt: registrations.checkedInAt,
        admittedAt,
      },
      refused,
    ),
  ];
}

export const selectDoorReports = (db: Database, eventKey: SQL) =>
  db
    .select({
      registrationId: doorReports.registrationId,
      name: registrations.name,
      admittedAt: doorReports.admittedAt,
      firstAt: doorReports.firstAt,
    })
    .from(doorReports)
    .innerJoin(registrations, eq(registrations.id, doorReports.registrationId))
    .where(eq(doorReports.eventKey, eventKey))
    .orderBy(desc(doorReports.admittedAt))
    .limit(50);
