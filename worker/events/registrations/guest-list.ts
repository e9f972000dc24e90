import { and, count, desc, eq, gt, or, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { registrationCounts, registrations } from '../../../drizzle/registrations.ts';
import { REGISTRATION_STATUSES, type RegistrationStatus } from '../../../drizzle/vocabulary.ts';
import type { User } from '../../accounts/user.ts';
import { signedIn } from '../../accounts/viewer.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { forbidden } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import {
  nextCursorShape,
  pageQuery,
  pastCursor,
  toPage,
  type PageQuery,
} from '../../platform/http/paging.ts';
import { canonicalAddress, email } from '../../platform/input/email-address.ts';
import { blankable, choice, identifier } from '../../platform/input/fields.ts';
import { wordsSoughtIn } from '../../platform/input/folding.ts';
import { isInAddress, isInName, searchField } from '../../platform/input/search.ts';
import { parseOrRefuse, queryString } from '../../platform/input/validation.ts';
import { selectUndelivered } from '../../platform/mail/delivery.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { CSV, csvDownload, inChunks } from '../../platform/sheets/csv-out.ts';
import { eventNameFields } from '../details/details.ts';
import { eventShape, toEvent } from '../event.ts';
import { EVENT } from '../organising.ts';
import { requirePower } from '../permissions.ts';
import { answerColumns, selectAnsweredSets } from '../questions/question-sets.ts';
import { keyOf, pageOfName, readEvent, type Caller, type EventName } from '../viewed-event.ts';
import { hasPlace, isHeldBy } from './holders.ts';
import { registrationShape, selectRegistrations, toRegistration } from './registration.ts';

const guestListShape = z.object({
  event: eventShape.optional(),
  registrations: z.array(registrationShape),
  counts: z.record(z.enum(REGISTRATION_STATUSES), z.int()).describe('Of all, whatever the search'),
  nextCursor: nextCursorShape,
});
type GuestList = z.infer<typeof guestListShape>;

const HEADINGS = [
  'Name',
  'Email',
  'Status',
  'Partner',
  'Company',
  'Registered at',
  'Checked in at',
];

export const guestListRoutes = new Hono<Scoped>()
  .get(
    '/registrations',
    describe(
      "List an event's registrations in order of arrival; with no event, one's own, newest first",
      { 200: guestListShape },
    ),
    signedIn,
    queryString(
      pageQuery.extend({
        ...eventNameFields.partial().shape,
        q: searchField,
        id: blankable(identifier).describe('Only this registration'),
        email: blankable(email).describe("With no event, one's own address, or any for an admin"),
        status: blankable(choice(REGISTRATION_STATUSES)),
      }),
    ),
    async (c) => {
      const { viewer } = c.var;
      const { id: only, q, status, email, limit, cursor, ...named } = c.req.valid('query');
      const filter = and(
        status && eq(registrations.status, status),
        only ? eq(registrations.id, only) : undefined,
        q ? matches(q) : undefined,
        email ? eq(registrations.email, email) : undefined,
      );
      if (Object.keys(named).length === 0)
        return c.json(await listByAddress(c.env, viewer, email, filter, { limit, cursor }));
      const { eventID: id, year } = parseOrRefuse(eventNameFields, named);
      return c.json(await listGuests(c, { id, year }, filter, { limit, cursor }));
    },
  )
  .get(
    `${EVENT}/registrations.csv`,
    describe("An event's registrations and answers, as a spreadsheet", { 200: CSV }),
    signedIn,
    async (c) => {
      const { db } = c.env;
      const name = c.req.param();
      const [event, sets] = await readEvent(
        c,
        name,
        selectAnsweredSets(db, keyOf(name), registrations.questionsVersion),
      );
      requirePower(event, 'attendees');
      const answers = answerColumns(event.questions, sets);
      const hasPrice = event.price !== null;
      const isOfEvent = eq(registrations.eventKey, event.key);
      const rows = inChunks<typeof registrations.$inferSelect>(
        (limit, last) =>
          db
            .select()
            .from(registrations)
            .where(and(isOfEvent, gt(registrations.number, last?.number ?? 0)))
            .orderBy(registrations.number)
            .limit(limit),
        (row) => [
          row.name,
          row.email,
          row.status,
          row.partner ? 'Yes' : 'No',
          row.companyName,
          row.createdAt,
          row.checkedInAt,
          ...(hasPrice ? [row.isUnpaid ? 'Yes' : 'No'] : []),
          ...answers.cellsOf(row),
        ],
      );
      return csvDownload(
        c,
        `${event.slug}-${event.year}-registrations`,
        [[...HEADINGS, ...(hasPrice ? ['Unpaid'] : []), ...answers.headings]],
        rows,
      );
    },
  );

async function listGuests(
  c: Caller,
  name: EventName,
  filter: SQL | undefined,
  page: PageQuery,
): Promise<GuestList> {
  const { db, now } = c.env;
  const isOfEvent = eq(registrations.eventKey, keyOf(name));
  const [event, found, counted, undelivered] = await readEvent(
    c,
    name,
    selectRegistrations(
      db,
      and(isOfEvent, filter, gt(registrations.number, Number(page.cursor) || 0)),
    )
      .orderBy(registrations.number)
      .limit(page.limit + 1),
    selectCounts(db, keyOf(name)),
    selectUndelivered(db, pageOfName(name)),
  );
  requirePower(event, 'attendees');
  const { rows, nextCursor } = toPage(found, page, ({ number }) => number);
  return {
    event: toEvent(event, now),
    registrations: rows.map((row) => ({
      ...toRegistration(row),
      ...(row.email === null && hasPlace(row) && { ticket: row.ticket }),
      ...(undelivered.some(({ address }) => address === row.email) && {
        isUndelivered: true as const,
      }),
    })),
    counts: countsOf(counted),
    nextCursor,
  };
}

async function listByAddress(
  { db }: Scope,
  viewer: User,
  email: string | undefined,
  filter: SQL | undefined,
  page: PageQuery,
): Promise<GuestList> {
  const isOwn = !email || email === canonicalAddress(viewer.email);
  if (!isOwn && viewer.role !== 'ADMIN')
    throw forbidden("Only an admin can list the registrations of someone else's address.");
  const isListed = isOwn ? isHeldBy(viewer) : eq(registrations.email, email);
  const [found, counted] = await db.batch([
    selectRegistrations(db, and(isListed, filter, pastCursor(registrations.number, page)))
      .orderBy(desc(registrations.number))
      .limit(page.limit + 1),
    db
      .select({ status: registrations.status, count: count() })
      .from(registrations)
      .where(isListed)
      .groupBy(registrations.status),
  ]);
  const { rows, nextCursor } = toPage(found, page, ({ number }) => number);
  return {
    registrations: rows.map((row) => ({
      ...toRegistration(row),
      ...(isOwn && { ticket: row.ticket }),
    })),
    counts: countsOf(counted),
    nextCursor,
  };
}

export const selectCounts = (db: Database, eventKey: string | SQL) =>
  db.select().from(registrationCounts).where(eq(registrationCounts.eventKey, eventKey));

export const countsOf = (counted: { status: RegistrationStatus; count: number }[]) =>
  Object.fromEntries(
    REGISTRATION_STATUSES.map((status) => [
      status,
      counted.find((row) => row.status === status)?.count ?? 0,
    ]),
  ) as GuestList['counts'];

export const countsShape = guestListShape.shape.counts;

/** Every word, in any order, since a door hears "Lovelace, Ada" too. */
export const hasWords = (q: string): SQL | undefined =>
  and(...wordsSoughtIn(q).map((word) => isInName(registrations.searchName, word)));

const matches = (q: string) => or(hasWords(q), isInAddress(registrations.email, q));
