import { and, eq, gt, or } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { registrations } from '../../../drizzle/registrations.ts';
import { REGISTRATION_STATUSES } from '../../../drizzle/vocabulary.ts';
import { signedIn } from '../../accounts/viewer.ts';
import { describe } from '../../platform/http/operation.ts';
import { nextCursorShape, pageQuery, toPage } from '../../platform/http/paging.ts';
import { blankable, choice, digits } from '../../platform/input/fields.ts';
import { searchField } from '../../platform/input/search.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { sha256 } from '../../platform/secrets.ts';
import { eventShape, toEvent } from '../event.ts';
import { EVENT } from '../organising.ts';
import { requirePower } from '../permissions.ts';
import { countsOf, countsShape, hasWords, selectCounts } from '../registrations/guest-list.ts';
import { registrationShape } from '../registrations/registration.ts';
import { ticketIn } from '../registrations/tickets.ts';
import { keyOf, readEvent } from '../viewed-event.ts';
import { namesakeHintsFor } from './namesakes.ts';
import { doorReportShape, selectDoorReports } from './reports.ts';

const doorGuestShape = registrationShape
  .pick({ id: true, name: true, status: true, partner: true, companyName: true, checkedInAt: true })
  .extend({
    isUnpaid: z.literal(true).optional().describe('Only where it is'),
    tellApart: z
      .string()
      .optional()
      .describe(
        "Only where another guest has the same name: a hint of the address, and the ticket's reference",
      ),
    ticketHash: z.string().describe('The SHA-256 of the ticket, in hex, which admits nobody'),
  });

export type DoorGuest = z.infer<typeof doorGuestShape>;

export const doorListRoutes = new Hono<Scoped>().get(
  `${EVENT}/door`,
  describe('The list that a door keeps, with no address, answer or ticket in it', {
    200: z.object({
      event: eventShape,
      guests: z.array(doorGuestShape),
      counts: countsShape,
      reports: z.array(doorReportShape),
      nextCursor: nextCursorShape,
    }),
  }),
  signedIn,
  queryString(
    pageQuery.extend({
      limit: blankable(digits(1, 2000)).transform((limit) => limit ?? 2000),
      q: searchField.describe('Words of a name or a company, or a whole ticket'),
      status: blankable(choice(REGISTRATION_STATUSES)),
    }),
  ),
  async (c) => {
    const { db, now } = c.env;
    const name = c.req.param();
    const { q, status, ...page } = c.req.valid('query');
    const isOfEvent = eq(registrations.eventKey, keyOf(name));
    const { number, id, partner, companyName, checkedInAt, isUnpaid, ticket } = registrations;
    const [event, found, counted, reports, names] = await readEvent(
      c,
      name,
      db
        .select({
          number,
          ticket,
          ticketHash: registrations.ticketHash,
          isUnpaid,
          email: registrations.email,
          guest: {
            id,
            name: registrations.name,
            status: registrations.status,
            partner,
            companyName,
            checkedInAt,
          },
        })
        .from(registrations)
        .where(
          and(
            isOfEvent,
            q ? or(hasWords(q), eq(ticket, ticketIn(q))) : undefined,
            status && eq(registrations.status, status),
            gt(number, Number(page.cursor) || 0),
          ),
        )
        .orderBy(number)
        .limit(page.limit + 1),
      selectCounts(db, keyOf(name)),
      selectDoorReports(db, keyOf(name)),
      db.select({ name: registrations.name }).from(registrations).where(isOfEvent),
    );
    requirePower(event, 'checkIn');
    const { rows, nextCursor } = toPage(found, page, (row) => row.number);
    const tellApart = namesakeHintsFor(names);
    return c.json({
      event: toEvent(event, now),
      guests: rows.map((row) => ({
        ...row.guest,
        ...(row.isUnpaid && { isUnpaid: row.isUnpaid }),
        tellApart: tellApart({ ...row.guest, email: row.email }),
        ticketHash: row.ticketHash ?? sha256(row.ticket),
      })),
      counts: countsOf(counted),
      reports,
      nextCursor,
    });
  },
);
