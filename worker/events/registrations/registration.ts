import { eq, getTableColumns, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { events, questionSets } from '../../../drizzle/events.ts';
import { payments } from '../../../drizzle/money.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { REGISTRATION_STATUSES, type RegistrationStatus } from '../../../drizzle/vocabulary.ts';
import { nameColumns } from '../../accounts/new-account.ts';
import { paymentFor, paymentSummaryShape, toPaymentSummary } from '../../money/payment.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { instant } from '../../platform/input/fields.ts';
import { searchNameOf } from '../../platform/input/search.ts';
import { undeliveredField } from '../../platform/mail/delivery.ts';
import { sha256 } from '../../platform/secrets.ts';
import { labelAnswers, labelledAnswersShape, responsesShape } from '../questions/answers.ts';
import type { ViewedEvent } from '../viewed-event.ts';
import { waitlistPosition } from './waitlist.ts';

export const registrationShape = z
  .object({
    id: z.string(),
    eventID: z.string(),
    year: z.int(),
    status: z.enum(REGISTRATION_STATUSES),
    waitlistPosition: z.int().nullable().describe('1 for the first in line'),
    name: z.string(),
    email: z.string().nullable(),
    partner: z.boolean(),
    companyName: z.string().nullable(),
    responses: responsesShape,
    answers: labelledAnswersShape,
    isUnpaid: z
      .boolean()
      .optional()
      .describe('On a priced ticket. While it is, the ticket does not admit'),
    payment: paymentSummaryShape.optional().describe('Once it has a seat to pay for'),
    checkedInAt: instant.nullable(),
    createdAt: instant,
    isUndelivered: undeliveredField,
    ticket: z
      .string()
      .optional()
      .describe('For its holder, and for organisers if it has no address'),
  })
  .meta({ id: 'Registration' });
export type Registration = z.infer<typeof registrationShape>;

export const registrationAnswer = z.object({ registration: registrationShape });

/** Each completes "This registration is …". */
export const STATUS_WORDS: Record<RegistrationStatus, string> = {
  PENDING: 'awaiting approval',
  REGISTERED: 'confirmed',
  WAITLISTED: 'on the waitlist',
  CHECKED_IN: 'checked in',
  DECLINED: 'declined',
  CANCELLED: 'cancelled',
};

export const selectRegistrations = (db: Database, where: SQL | undefined) =>
  db
    .select({
      ...getTableColumns(registrations),
      eventID: events.slug,
      year: events.year,
      questions: questionSets.questions,
      waitlistPosition,
      payment: paymentFor(eq(payments.registrationId, registrations.id), registrations.price),
    })
    .from(registrations)
    .innerJoin(events, eq(events.key, registrations.eventKey))
    .innerJoin(questionSets, eq(questionSets.version, registrations.questionsVersion))
    .where(where);

export type RegistrationRow = Awaited<ReturnType<typeof selectRegistrations>>[number];

export function toRegistration(row: RegistrationRow): Registration {
  return {
    id: row.id,
    eventID: row.eventID,
    year: row.year,
    status: row.status,
    waitlistPosition: row.waitlistPosition,
    name: row.name,
    email: row.email,
    partner: row.partner,
    companyName: row.companyName,
    responses: row.responses,
    answers: labelAnswers(row.questions, row.responses),
    ...(row.price !== null && { isUnpaid: row.isUnpaid }),
    ...(row.payment && { payment: toPaymentSummary(row.payment) }),
    checkedInAt: row.checkedInAt,
    createdAt: row.createdAt,
  };
}

/** A volunteer learns who is coming in, and not their address, answers or payment. */
export const shownAtTheDoor = ({ powers }: ViewedEvent, row: RegistrationRow): Registration =>
  toRegistration(
    powers.includes('attendees') ? row : { ...row, email: null, responses: {}, payment: null },
  );

export const renameGuest = (
  db: Database,
  { id, companyName, standInId }: RegistrationRow,
  name: string,
): Statement[] => [
  db
    .update(registrations)
    .set({ name, searchName: guestSearchName(name, companyName) })
    .where(eq(registrations.id, id)),
  db
    .update(users)
    .set(nameColumns(name))
    .where(eq(users.id, standInId ?? '')),
];

/** A new registration's ticket. A door refreshes its list every few seconds, so the hash is made once, here. */
export const withHash = (ticket: string) => ({ ticket, ticketHash: sha256(ticket) });

/** Printed on a ticket, for the door to tell namesakes apart. It admits nobody. */
export const referenceOf = (id: string): string => id.slice(-4).toUpperCase();

export const guestSearchName = (name: string, companyName?: string | null): string =>
  searchNameOf(`${name} ${companyName ?? ''}`);
