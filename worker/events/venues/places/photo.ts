import { Hono } from 'hono';
import * as z from 'zod';
import { anyone } from '../../../accounts/viewer.ts';
import { notFound } from '../../../platform/errors.ts';
import { describe } from '../../../platform/http/operation.ts';
import { ANY_IMAGE } from '../../../platform/images/images.ts';
import { blankable, choice, webLink } from '../../../platform/input/fields.ts';
import { queryString } from '../../../platform/input/validation.ts';
import { logError } from '../../../platform/log.ts';
import { clientNetwork } from '../../../platform/rate-limits/client-network.ts';
import {
  isWithinLimit,
  spend,
  trySpend,
  type RateLimit,
} from '../../../platform/rate-limits/rate-limit.ts';
import type { Scope, Scoped } from '../../../platform/scope.ts';
import { isSameSecret, sealOf } from '../../../platform/secrets.ts';
import { DAY, MINUTE } from '../../../platform/time.ts';
import { EVENT } from '../../organising.ts';
import { readEvent } from '../../viewed-event.ts';
import { isGooglePlaceId } from '../venue.ts';
import { googlePlaces } from './google.ts';

const photoShape = z.object({
  url: z.string(),
  authors: z.array(z.object({ name: z.string(), url: z.string().nullable() })),
  credit: z.string(),
});
export type VenuePhoto = z.infer<typeof photoShape>;

export const photoRoutes = new Hono<Scoped>()
  .get(
    `${EVENT}/location/photo`,
    describe("Google's largest photo of the primary venue, with its credit, or null", {
      200: z.object({ photo: photoShape.nullable() }),
    }),
    anyone,
    queryString(
      z.object({
        asCover: blankable(choice(['true'])).describe(
          'With this, an event that has an image of its own has no photo',
        ),
      }),
    ),
    async (c) => {
      const [event] = await readEvent(c, c.req.param());
      const [google, placeId] = [googlePlaces(c.env.settings), event.venues[0]?.placeId];
      if (!google || !isGooglePlaceId(placeId)) return c.json({ photo: null });
      if (event.imageKey && c.req.valid('query').asCover) return c.json({ photo: null });
      await spendOnPhoto(c.env, clientNetwork(c));
      if (!(await mayOfferPhoto(c.env))) return c.json({ photo: null });
      const found = await google.largestPhoto(placeId).catch(goWithout);
      if (!found) return c.json({ photo: null });
      const query = new URLSearchParams({ name: found.name, seal: sealName(c.env, found.name) });
      const authors = found.authorAttributions.map(({ displayName, uri }) => ({
        name: displayName,
        // It may come without its scheme.
        url: webLink.safeParse(uri?.replace(/^\/\//, 'https://')).data ?? null,
      }));
      return c.json({
        photo: { url: `/api/places/photo?${query.toString()}`, authors, credit: google.credit },
      });
    },
  )
  .get(
    '/places/photo',
    describe("A venue's photo, passed on from Google and not stored", { 200: ANY_IMAGE }),
    queryString(z.object({ name: z.string(), seal: z.string() })),
    async (c) => {
      const { name, seal } = c.req.valid('query');
      const google = googlePlaces(c.env.settings);
      if (!google || !isSameSecret(seal, sealName(c.env, name))) throw notFound('That photo');
      await spendOnPhoto(c.env, clientNetwork(c));
      if (!(await mayFetchPhoto(c.env))) throw notFound('That photo');
      const photo = await google.fetchPhoto(name).catch(goWithout);
      const type = photo?.headers.get('Content-Type') ?? '';
      if (!photo?.body || !/^image\/(jpeg|png|webp|gif|avif)\b/.test(type))
        throw notFound('That photo');
      return c.body(photo.body, 200, { 'Content-Type': type });
    },
  );

/** Signs a photo's name, so that a caller cannot make the Worker fetch a name of their own choosing. */
const sealName = ({ settings }: Scope, name: string) => sealOf(settings.JWT_SECRET, 'photo', name);

// Google charges for each call.
const spendOnPhoto = (scope: Scope, address: string) =>
  spend(scope, { of: 'venue photos', key: address, limit: 120, windowMs: MINUTE });

/** A limit for the whole guild. Look-ups and fetches have one each, since either route can be called alone. */
const daily = ({ settings }: Scope, of: 'photo look-ups' | 'photo fetches'): RateLimit => ({
  of,
  key: 'everyone',
  limit: settings.GOOGLE_PHOTO_DAILY_LIMIT,
  windowMs: DAY,
});

const mayOfferPhoto = async (scope: Scope) =>
  scope.settings.GOOGLE_PHOTO_DAILY_LIMIT > 0 &&
  (await isWithinLimit(scope, daily(scope, 'photo fetches'))) &&
  trySpend(scope, daily(scope, 'photo look-ups'));

const mayFetchPhoto = async (scope: Scope) =>
  scope.settings.GOOGLE_PHOTO_DAILY_LIMIT > 0 && trySpend(scope, daily(scope, 'photo fetches'));

function goWithout(error: unknown): undefined {
  logError('place_photo_failed', error);
  return undefined;
}
