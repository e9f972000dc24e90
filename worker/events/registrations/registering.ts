import { and, eq, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { registrations } from '../../../drizzle/registrations.ts';
import { companyName, personFields } from '../../accounts/new-account.ts';
import { isMemberOrStaff, type User } from '../../accounts/user.ts';
import { anyone } from '../../accounts/viewer.ts';
import { hasLapsed } from '../../money/lapsed.ts';
import { notify } from '../../notifications/notify.ts';
import { selectIfAny } from '../../platform/database/bulk.ts';
import { commit, onlyRow } from '../../platform/database/commit.ts';
import { guardConstraint } from '../../platform/database/guards.ts';
import { conflict, forbidden, invalidField, issueAt } from '../../platform/errors.ts';
import { readIfRepeat, ticketOfRequest } from '../../platform/http/idempotency.ts';
import { describe, knowsSenderByNetwork } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { blankable } from '../../platform/input/fields.ts';
import { parseOrRefuse, unparsedBody } from '../../platform/input/validation.ts';
import { spendOnPublicForm } from '../../platform/rate-limits/rate-limit.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { eventNameFields } from '../details/details.ts';
import { pageOf, registrationFormOf, whyClosed } from '../event.ts';
import { isLeadOrAssistant } from '../messages/notifications.ts';
import { guardNotCancelled } from '../organising.ts';
import { billSeats } from '../prices/billing.ts';
import { priceFor } from '../prices/prices.ts';
import { responsesShape, responsesTo } from '../questions/answers.ts';
import {
  questionsSeen,
  questionsVersionField,
  selectQuestionSet,
} from '../questions/question-sets.ts';
import { readEvent, type ViewedEvent } from '../viewed-event.ts';
import { notifyOfOutcome } from './outcomes.ts';
import {
  guestSearchName,
  registrationAnswer,
  selectRegistrations,
  toRegistration,
  withHash,
} from './registration.ts';
import { resendAfterwards } from './resending.ts';
import { countWith, seatOrWaitlist } from './waitlist.ts';

const whichForm = eventNameFields.extend({ questionsVersion: questionsVersionField });

const guestFields = z.object({
  ...personFields,
  partner: z.boolean().nullish().transform(Boolean),
  companyName: blankable(companyName),
});

export const registeringRoutes = new Hono<Scoped>().post(
  '/registrations',
  describe('Register for an event, with or without an account', {
    201: registrationAnswer.extend({ ticket: z.string() }),
  }),
  anyone,
  knowsSenderByNetwork,
  unparsedBody(whichForm.extend({ ...guestFields.shape, responses: responsesShape.optional() })),
  async (c) => {
    const { db, now } = c.env;
    const { visitor } = c.var;
    const body = c.req.valid('json');
    const { eventID, year, questionsVersion: seen } = parseOrRefuse(whichForm, body);
    const ticket = ticketOfRequest(c);
    const made = selectRegistrations(db, eq(registrations.ticket, ticket));
    const [event, earlier, [first], lapsed] = await readEvent(
      c,
      { id: eventID, year },
      selectQuestionSet(db, seen),
      made,
      visitor?.role === 'ADVENTURER'
        ? selectIfAny(db, sql`(select 1) where ${hasLapsed(visitor.id)}`)
        : [],
    );
    if (first) return c.json({ registration: toRegistration(first), ticket }, 201);
    const closed = whyClosed(event, now);
    if (closed) {
      const address = personFields.email.safeParse(body.email).data;
      if (address) {
        await spendOnPublicForm(c, c.env, 'registrations');
        resendAfterwards(c, event, address);
      }
      throw conflict('REGISTRATION_CLOSED', closed);
    }

    // An older version of the form is accepted only if it had every required question, since a new one
    // may ask for consent.
    const stillValid = earlier.filter((set) =>
      event.questions.every(
        ({ questionId, required }) =>
          !required ||
          set.questions.some((each) => each.questionId === questionId && each.required),
      ),
    );
    const { questions, questionsVersion } = questionsSeen(registrationFormOf(event), stillValid);
    const guest = parseOrRefuse(guestFields.extend({ responses: responsesTo(questions) }), {
      responses: null,
      ...body,
    });
    const account = visitor?.email === guest.email ? visitor : null;
    if (event.membersOnly) requireMember(account, guest.partner);
    const company = guest.companyName ?? (guest.partner ? account?.company?.name : undefined);
    if (guest.partner && !company) throw invalidField('companyName', 'is required for a partner');

    await spendOnPublicForm(c, c.env, 'registrations');
    const id = newId(now);
    const price = priceFor(event, account, lapsed.length > 0, guest.partner);

    const needsApproval = guest.partner || event.requiresApproval;
    // A seat with a price is announced by its bill.
    const seated = price === null ? (['REGISTERED'] as const) : [];
    const row = await commit(
      c.env,
      [
        guardNotCancelled(event),
        db.insert(registrations).values({
          ...guest,
          id,
          ...withHash(ticket),
          eventKey: event.key,
          userId: account?.id,
          price,
          isUnpaid: price !== null,
          companyName: company,
          searchName: guestSearchName(guest.name, company),
          questionsVersion,
          status: needsApproval ? 'PENDING' : seatOrWaitlist(event.key),
          createdAt: notBeforeTheLast(event, now),
        }),
        ...notifyOfOutcome(
          c.env,
          event,
          id,
          needsApproval ? ['PENDING'] : [...seated, 'WAITLISTED'],
        ),
        ...(needsApproval ? askForApproval(c.env, event) : billSeats(c.env, event, 'registered')),
        guardConstraint('UNIQUE', () => {
          resendAfterwards(c, event, guest.email);
          return alreadyRegistered();
        }),
      ],
      made,
    )
      .catch(readIfRepeat(made))
      .then(onlyRow);
    return c.json({ registration: toRegistration(row), ticket }, 201);
  },
);

const alreadyRegistered = () =>
  conflict(
    'ALREADY_REGISTERED',
    'This address has already registered. Its ticket is on its way there again.',
    [
      issueAt(
        'email',
        'has already registered: we are mailing its ticket again, and any account that confirms it has the ticket too',
      ),
    ],
  );

/** A company's account may still ask to come as a partner: meeting them is what members come for. */
function requireMember(account: User | null, asPartner: boolean): void {
  if (account && (isMemberOrStaff(account) || (asPartner && account.role === 'COMPANY'))) return;
  throw forbidden(
    "This event is for the guild's members. Sign in, and register with your own address.",
    'MEMBERS_ONLY',
  );
}

// Requests can commit out of order, and registration times must match the order of the waitlist.
export const notBeforeTheLast = ({ key }: ViewedEvent, now: string) => sql`max(${now}, coalesce((
  select last.created_at from ${registrations} as last where last.event_key = ${key} order by last.number desc limit 1), ''))`;

/** The organisers are told once, when the queue stops being empty. */
function askForApproval(scope: Scope, event: ViewedEvent) {
  const isFirst = eq(countWith(event.key, 'PENDING'), 1);
  return notify(scope, and(isLeadOrAssistant(event), isFirst), {
    kind: 'APPROVAL_WANTED',
    text: `Registrations for ${event.name} await your approval.`,
    url: `${pageOf(event)}/manage?status=pending`,
    about: pageOf(event),
  });
}
