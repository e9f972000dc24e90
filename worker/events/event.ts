import * as z from 'zod';
import { EVENT_ROLES, REGISTRATION_STATUSES } from '../../drizzle/vocabulary.ts';
import { imageUrlOf } from '../platform/images/images.ts';
import { instant } from '../platform/input/fields.ts';
import { whyNotPublishShape } from './hosting.ts';
import { isOrganiser, POWERS } from './permissions.ts';
import { versionOf, type QuestionForm } from './questions/question-sets.ts';
import { questionShape } from './questions/questions.ts';
import { hasPlace } from './registrations/holders.ts';
import { venueShape } from './venues/venue.ts';
import type { EventRow, ViewedEvent } from './viewed-event.ts';

const maybeText = z.string().nullable();

export const eventShape = z
  .object({
    id: z.string(),
    year: z.int(),
    name: z.string(),
    description: maybeText,
    startsAt: instant,
    endsAt: instant,
    timeZone: z.string(),
    capacity: z.int(),
    seatsLeft: z.int(),
    published: z.boolean(),
    status: z.enum(['DRAFT', 'PUBLISHED', 'CANCELLED']),
    cancelledAt: instant.nullable(),
    isHidden: z.boolean().describe("By the guild's staff"),
    hiddenReason: maybeText.describe('For its organisers and staff'),
    registrationDeadline: instant.nullable(),
    registrationOpen: z.boolean(),
    whyClosed: maybeText.describe('Why nobody can register now, if that is so'),
    price: z.int().optional().describe('This and the next three are on a priced event alone'),
    memberPrice: z.int().nullable().optional(),
    currency: z.string().optional(),
    refundUntil: instant.optional().describe('Until when a guest who cancels is refunded'),
    membersOnly: z.boolean(),
    requiresApproval: z.boolean(),
    verifiedProgressOnly: z.boolean(),
    speakers: z.array(
      z.object({ name: z.string(), title: maybeText, bio: maybeText, url: maybeText }),
    ),
    questions: z.array(questionShape),
    questionsVersion: z.string(),
    imageUrl: maybeText,
    isOnline: z.boolean().describe('Wholly, or as well as at its venues'),
    onlineUrl: maybeText.describe('For its organisers and those with a place'),
    contest: z
      .object({
        hasMarket: z.boolean(),
        isPublished: z.boolean(),
        isJudge: z.boolean().describe('The viewer is'),
      })
      .optional()
      .describe('While it is on'),
    hasQuiz: z.literal(true).optional(),
    location: venueShape.nullable().describe('The primary venue'),
    locations: z.array(venueShape),
    leadName: z.string(),
    distanceKm: z.number().optional().describe('To its nearest venue, with ?near='),
    role: z.enum(EVENT_ROLES).nullable().describe("The viewer's"),
    isOrganiser: z.boolean().describe('Whether that role is lead or assistant'),
    offer: z
      .object({ id: z.string(), role: z.enum(EVENT_ROLES) })
      .nullable()
      .describe('A role that the viewer has been offered, and has not answered'),
    actions: z.array(z.enum(POWERS)).describe('What the viewer may do as an organiser'),
    whyNotPublish: whyNotPublishShape,
    registration: z
      .object({
        id: z.string(),
        status: z.enum(REGISTRATION_STATUSES),
        ticket: z.string().describe('Empty for a read-only API key'),
        isUnpaid: z.boolean().optional(),
      })
      .nullable()
      .describe("The viewer's"),
    createdAt: instant,
    updatedAt: instant,
  })
  .meta({ id: 'Event' });
export type GuildEvent = z.infer<typeof eventShape>;

export const eventAnswer = z.object({ event: eventShape });

export const pageOf = ({ slug, year }: Pick<EventRow, 'slug' | 'year'>): string =>
  `/event/${slug}/${year}`;

export const registrationFormOf = ({
  key,
  questions,
}: Pick<EventRow, 'key' | 'questions'>): QuestionForm => ({
  eventKey: key,
  name: 'registration',
  questions,
});

/** Why nobody can register now, if that is so. */
export function whyClosed(
  event: Pick<
    EventRow,
    'cancelledAt' | 'published' | 'isHidden' | 'endsAt' | 'registrationDeadline'
  >,
  now: string,
): string | undefined {
  if (event.cancelledAt) return 'This event is cancelled.';
  if (event.isHidden) return "The guild's staff have hidden this event.";
  if (!event.published) return 'This event is a draft. Publish it to open registration.';
  if (event.endsAt <= now) return 'This event is over.';
  if (event.registrationDeadline && event.registrationDeadline < now)
    return 'The deadline to register has passed.';
  return undefined;
}

export const isPriced = ({ price, money }: EventRow): boolean =>
  Boolean(price) && money?.payments !== 'OFF';

export const refundUntilOf = ({
  refundUntil,
  startsAt,
}: Pick<EventRow, 'refundUntil' | 'startsAt'>): string => refundUntil ?? startsAt;

export function toEvent(event: ViewedEvent, now: string): GuildEvent {
  const state = event.published ? 'PUBLISHED' : 'DRAFT';
  const closed = whyClosed(event, now);
  return {
    id: event.slug,
    year: event.year,
    name: event.name,
    description: event.description,
    startsAt: event.startsAt,
    endsAt: event.endsAt,
    timeZone: event.timeZone,
    capacity: event.capacity,
    seatsLeft: event.capacity - event.seatsHeld,
    published: event.published,
    status: event.cancelledAt ? 'CANCELLED' : state,
    cancelledAt: event.cancelledAt,
    isHidden: event.isHidden,
    hiddenReason: event.hiddenReason,
    registrationDeadline: event.registrationDeadline,
    registrationOpen: closed === undefined,
    whyClosed: closed ?? null,
    ...(isPriced(event) && {
      price: event.price ?? 0,
      memberPrice: event.memberPrice,
      currency: event.money?.currency,
    }),
    // The refund date still applies to those who paid, even if the event has since become free.
    ...(event.price !== null && { refundUntil: refundUntilOf(event) }),
    membersOnly: event.membersOnly,
    requiresApproval: event.requiresApproval,
    speakers: event.speakers,
    questions: event.questions,
    verifiedProgressOnly: event.verifiedProgressOnly,
    questionsVersion: versionOf(registrationFormOf(event)),
    imageUrl: imageUrlOf(event.imageKey),
    isOnline: event.onlineUrl !== null,
    onlineUrl:
      event.powers.includes('edit') || hasPlace(event.ownRegistration) ? event.onlineUrl : null,
    ...(event.contest && { contest: event.contest }),
    ...(event.hasQuiz && { hasQuiz: true }),
    location: event.venues[0] ?? null,
    locations: event.venues,
    leadName: event.leadName,
    distanceKm: event.distanceKm === null ? undefined : Math.round(event.distanceKm * 100) / 100,
    role: event.role,
    isOrganiser: isOrganiser(event.role),
    offer:
      event.offerId && event.offeredRole ? { id: event.offerId, role: event.offeredRole } : null,
    actions: event.powers,
    whyNotPublish: event.whyNotPublish,
    registration: event.ownRegistration,
    createdAt: event.createdAt,
    updatedAt: event.updatedAt,
  };
}

export const pageOfJudging = ({ slug, year }: Parameters<typeof pageOf>[0]): string =>
  `/companion/${slug}/${year}/judging`;
