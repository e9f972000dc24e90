import { and, eq, inArray, or } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { events } from '../../drizzle/events.ts';
import { offers } from '../../drizzle/offers.ts';
import { OFFER_KINDS } from '../../drizzle/vocabulary.ts';
import { joinCompany } from '../accounts/companies/joining.ts';
import {
  closeOffer,
  isOfferedTo,
  selectOffers,
  takeJudgeSeat,
  type Offer,
} from '../accounts/offers.ts';
import { companyShape } from '../accounts/user.ts';
import { anyone, signedIn } from '../accounts/viewer.ts';
import { eventShape, pageOf, pageOfJudging } from '../events/event.ts';
import { requireMayLead, ROLE_WORDS, takeRole } from '../events/organisers/appointing.ts';
import { pageOfInvited } from '../events/organisers/inviting.ts';
import { selectEvents, viewerOf, type Caller } from '../events/viewed-event.ts';
import { notify } from '../notifications/notify.ts';
import { commit } from '../platform/database/commit.ts';
import { conflict, forbidden, notFound, unauthenticated } from '../platform/errors.ts';
import { describe, endsOwnAccess, messageAnswer } from '../platform/http/operation.ts';
import { blankable, instant, text } from '../platform/input/fields.ts';
import { queryString } from '../platform/input/validation.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { sha256 } from '../platform/secrets.ts';
import { settleDeparture } from '../privacy/departures.ts';

const offerAnswer = z.object({
  offer: z
    .object({
      id: z.string(),
      kind: z.enum(OFFER_KINDS),
      email: z.string().describe('Whom it is for'),
      name: z.string().nullable().describe('What the inviter called them'),
      hasAccount: z
        .boolean()
        .describe('If not, they accept by POST /api/auth/password with the token'),
      invitedBy: z.object({ name: z.string(), email: z.string() }),
      company: companyShape.nullable(),
      event: eventShape.pick({ id: true, year: true, name: true }).nullable(),
      expiresAt: instant.nullable(),
    })
    .meta({ id: 'Offer' }),
});

const mailedToken = queryString(
  z.object({
    token: blankable(text(200)).describe(
      'From the mailed link. Not needed once signed in to the invited, confirmed account',
    ),
  }),
);

export const answeringRoutes = new Hono<Scoped>()
  .get(
    '/offers/:id',
    describe('Read an invitation to a company or an event', { 200: offerAnswer }),
    anyone,
    mailedToken,
    async (c) => {
      const { offer, event } = await load(c, c.req.param('id'), c.req.valid('query'));
      const { id, kind, email, name, holder, inviter, company, expiresAt } = offer;
      return c.json({
        offer: {
          id,
          kind,
          email,
          name,
          hasAccount: holder?.emailVerified ?? false,
          invitedBy: { name: inviter.name, email: inviter.email },
          company,
          event: event ? { id: event.slug, year: event.year, name: event.name } : null,
          expiresAt,
        },
      });
    },
  )
  .post(
    '/offers/:id/accept',
    describe('Accept an invitation', {
      200: messageAnswer.extend({ url: z.string().describe('Its page on the portal') }),
    }),
    signedIn,
    endsOwnAccess,
    mailedToken,
    async (c) => {
      const { viewer } = c.var;
      const { offer, event, place } = await load(c, c.req.param('id'), c.req.valid('query'));
      if (offer.holder?.id !== viewer.id)
        throw forbidden(`This invitation is for ${offer.email}. Sign in as that account first.`);
      if (event && offer.kind === 'LEAD') requireMayLead(event, viewer);
      if (event?.leadId === viewer.id && offer.kind !== 'JUDGE')
        throw conflict('IS_LEAD', 'You already lead this event.');
      // An unconfirmed account can accept only with the mailed token, which proves that it owns the
      // address.
      const confirmAddress = c.env.db
        .update(users)
        .set({ emailVerified: true })
        .where(eq(users.id, offer.tokenHash && !viewer.emailVerified ? viewer.id : ''));
      await commit(c.env, [
        ...(event && offer.kind !== 'COLLEAGUE'
          ? [
              ...(offer.kind === 'JUDGE'
                ? takeJudgeSeat(c.env, offer, viewer.id)
                : [
                    ...closeOffer(c.env, offer),
                    ...takeRole(c.env, event.key, viewer.id, offer.kind),
                  ]),
              confirmAddress,
            ]
          : [...joinCompany(c.env, offer, viewer), ...settleDeparture(c.env, viewer)]),
        ...notifyInviter(c.env, offer, event, `${viewer.name} is now ${place}.`),
      ]);
      const url = event && (offer.kind === 'JUDGE' ? pageOfJudging(event) : pageOf(event));
      return c.json({ message: `You are now ${place}.`, url: url ?? '/company' });
    },
  )
  .post(
    '/offers/:id/decline',
    describe('Decline an invitation', { 200: messageAnswer }),
    anyone,
    mailedToken,
    async (c) => {
      const { offer, event, place } = await load(c, c.req.param('id'), c.req.valid('query'));
      const news = `${offer.typedEmail ?? 'Someone whom you invited'} declined to be ${place}.`;
      await commit(c.env, [
        ...closeOffer(c.env, offer),
        ...notifyInviter(c.env, offer, event, news),
      ]);
      return c.json({ message: 'The invitation is declined.' });
    },
  );

async function load(c: Caller, id: string, { token }: { token?: string }) {
  const [{ db }, viewer] = [c.env, viewerOf(c)];
  if (!viewer && !token) throw unauthenticated("Sign in, or send the invitation's token.");
  const isTheirs = or(
    token ? eq(offers.tokenHash, sha256(token)) : undefined,
    viewer ? isOfferedTo(viewer) : undefined,
  );
  const itsEvent = db.select({ key: offers.eventKey }).from(offers).where(eq(offers.id, id));
  const [[offer], [event]] = await db.batch([
    selectOffers(c.env, and(eq(offers.id, id), isTheirs)),
    selectEvents(db, null, inArray(events.key, itsEvent)),
  ]);
  if (!offer) throw notFound('That invitation');
  const place =
    offer.kind === 'COLLEAGUE'
      ? `part of ${offer.company?.name ?? ''}`
      : `${ROLE_WORDS[offer.kind]} of ${event?.name ?? ''}`;
  return { offer, event, place };
}

const notifyInviter = (
  scope: Scope,
  { issuedBy, kind }: Offer,
  event: Parameters<typeof pageOf>[0] | undefined,
  text: string,
) =>
  notify(scope, eq(users.id, issuedBy), {
    kind: 'OFFER_ANSWERED',
    text,
    topic: event ? 'EVENTS' : 'STANDING',
    url: event ? pageOfInvited(event, kind) : '/company/team',
  });
