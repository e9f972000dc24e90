import { and, desc, eq, getTableColumns, isNotNull, or, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { eventMessages } from '../../../drizzle/events.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { AUDIENCES, type Audience } from '../../../drizzle/vocabulary.ts';
import { signedIn } from '../../accounts/viewer.ts';
import { commit, onlyRow } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { conflict } from '../../platform/errors.ts';
import { readIfRepeat, recordOfRequest } from '../../platform/http/idempotency.ts';
import { describe } from '../../platform/http/operation.ts';
import { nextCursorShape, pageQuery, pastCursor, toPage } from '../../platform/http/paging.ts';
import { choice, instant, text } from '../../platform/input/fields.ts';
import { jsonBody, queryString } from '../../platform/input/validation.ts';
import { countHeldMail } from '../../platform/mail/delivery.ts';
import { spend } from '../../platform/rate-limits/rate-limit.ts';
import type { Scoped } from '../../platform/scope.ts';
import { HOUR } from '../../platform/time.ts';
import { eventShape, pageOf, toEvent } from '../event.ts';
import { EVENT, organising } from '../organising.ts';
import { requirePower } from '../permissions.ts';
import { isConfirmed, isHeldBy, isLive } from '../registrations/holders.ts';
import { keyOf, pageOfName, readEvent } from '../viewed-event.ts';
import { notifyGuests } from './notifications.ts';

export const LONGEST_MESSAGE = { subject: 200, body: 10_000 };
const SHOWN_TO_GUESTS = 50;

const IS_IN: Record<Audience, SQL | undefined> = {
  ALL: isLive,
  REGISTERED: isConfirmed,
  CHECKED_IN: eq(registrations.status, 'CHECKED_IN'),
  WAITLISTED: eq(registrations.status, 'WAITLISTED'),
  PENDING: eq(registrations.status, 'PENDING'),
  PARTNERS: and(eq(registrations.partner, true), isConfirmed),
};

export const guestMessageShape = z.object({
  id: z.string(),
  subject: z.string(),
  body: z.string(),
  createdAt: instant,
});
export type GuestMessage = z.infer<typeof guestMessageShape>;

const messageShape = guestMessageShape
  .extend({ audience: z.enum(AUDIENCES), recipients: z.int() })
  .meta({ id: 'EventMessage' });

const heldMailShape = z
  .int()
  .describe('How many guests have had several mails this hour, so that their next one waits');

type Row = typeof eventMessages.$inferSelect;

export const toGuestMessage = ({ id, subject, body, createdAt }: Row): GuestMessage => ({
  id: String(id),
  subject,
  body,
  createdAt,
});

const toMessage = (row: Row) => ({
  ...toGuestMessage(row),
  audience: row.audience,
  recipients: row.recipients,
});

/** Matches messages by the registration's current status, so a late registrant sees earlier messages too. */
function isMeantFor(registration: SQL = sql`false`): SQL {
  const isAddressed = or(
    ...AUDIENCES.map((audience) => and(eq(eventMessages.audience, audience), IS_IN[audience])),
  );
  return sql`exists (select 1 from ${registrations} where ${registrations.eventKey} = ${eventMessages.eventKey} and ${registration} and ${isAddressed})`;
}

const selectMessages = (db: Database, eventKey: SQL, where: SQL | undefined) =>
  db
    .select()
    .from(eventMessages)
    .where(and(eq(eventMessages.eventKey, eventKey), where))
    .orderBy(desc(eventMessages.id));

export const selectMessagesFor = (db: Database, eventKey: SQL, registration: SQL | undefined) =>
  selectMessages(db, eventKey, isMeantFor(registration)).limit(SHOWN_TO_GUESTS);

export const messageRoutes = new Hono<Scoped>()
  .get(
    `${EVENT}/messages`,
    describe(
      "List an event's messages, newest first: all for an organiser, and for a guest those meant for them",
      {
        200: z.object({
          event: eventShape,
          messages: z.array(messageShape),
          heldMail: heldMailShape.optional(),
          nextCursor: nextCursorShape,
        }),
      },
    ),
    signedIn,
    queryString(pageQuery),
    async (c) => {
      const { db, now } = c.env;
      const { viewer } = c.var;
      const [name, page] = [c.req.param(), c.req.valid('query')];
      const isOnPage = pastCursor(eventMessages.id, page);
      const latest = (where?: SQL) =>
        selectMessages(db, keyOf(name), and(where, isOnPage)).limit(page.limit + 1);
      const [event, all, own, [held]] = await readEvent(
        c,
        name,
        latest(),
        latest(isMeantFor(isHeldBy(viewer))),
        countHeldMail(db, pageOfName(name)),
      );
      if (!event.ownRegistration) requirePower(event, 'messages');
      const mayWrite = event.powers.includes('messages');
      const { rows, nextCursor } = toPage(mayWrite ? all : own, page, ({ id }) => id);
      return c.json({
        event: toEvent(event, now),
        messages: rows.map(toMessage),
        heldMail: mayWrite ? held?.count : undefined,
        nextCursor,
      });
    },
  )
  .post(
    `${EVENT}/messages`,
    describe('Write to guests, in their inboxes and by mail', {
      201: z.object({ message: messageShape, heldMail: heldMailShape }),
    }),
    signedIn,
    organising('messages'),
    jsonBody(
      z.object({
        subject: text(LONGEST_MESSAGE.subject),
        body: text(LONGEST_MESSAGE.body),
        audience: choice(AUDIENCES).default('ALL'),
      }),
    ),
    async (c) => {
      const { db, now } = c.env;
      const { event, viewer } = c.var;
      const message = c.req.valid('json');
      if (event.isHidden)
        throw conflict(
          'HIDDEN',
          "The guild's staff have hidden this event, so it cannot write to its guests.",
        );
      await spend(c.env, { of: 'messages to guests', key: viewer.id, limit: 30, windowMs: HOUR });

      const audience = IS_IN[message.audience];
      const recipients = db.$count(
        registrations,
        and(eq(registrations.eventKey, event.key), isNotNull(registrations.email), audience),
      );
      const record = recordOfRequest(
        c,
        sql`(select max(${eventMessages.id}) from ${eventMessages})`,
      );
      const writes = [
        db.insert(eventMessages).values({
          ...message,
          eventKey: event.key,
          authorId: viewer.id,
          recipients,
          createdAt: now,
        }),
        ...record.remember,
        ...notifyGuests(c.env, event, audience, {
          kind: 'EVENT_MESSAGE',
          senderId: viewer.id,
          text: `${event.name}: ${message.subject}`,
          detail: message.body,
        }),
      ];
      const posted = db
        .select({
          ...getTableColumns(eventMessages),
          heldMail: sql<number>`(${countHeldMail(db, pageOf(event), eventMessages.createdAt)})`,
        })
        .from(eventMessages)
        .where(eq(eventMessages.id, record.id));
      const row = await commit(c.env, writes, posted).catch(readIfRepeat(posted)).then(onlyRow);
      return c.json({ message: toMessage(row), heldMail: row.heldMail }, 201);
    },
  );
