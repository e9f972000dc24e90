import { and, eq } from 'drizzle-orm';
import { Hono, type Context } from 'hono';
import { events } from '../../../drizzle/events.ts';
import { guild } from '../../../drizzle/guild.ts';
import { preparedRead } from '../database/prepared-read.ts';
import { invalidField, notFound, Refusal, unavailable } from '../errors.ts';
import { upload } from '../http/middleware.ts';
import { describe } from '../http/operation.ts';
import { isStillFresh } from '../http/revalidation.ts';
import { logError } from '../log.ts';
import type { Scope, Scoped } from '../scope.ts';
import { randomToken } from '../secrets.ts';
import { inspectImage, TOO_MANY_PIXELS } from './inspection.ts';
import { discardImage, leaveToSweep } from './unused-images.ts';

export const IMAGE_MEBIBYTES = 5;
export const IMAGE_RULE = `PNG, JPEG, WebP, GIF or AVIF, up to ${IMAGE_MEBIBYTES} MiB`;
export const ANY_IMAGE = 'image/*';

export const imageUpload = upload(ANY_IMAGE, IMAGE_MEBIBYTES, 'image');

export const imageUrlOf = (key: string | null): string | null => key && `/api/images/${key}`;

/** An image's key cannot be guessed and is never reused, so anyone who has its URL may see the image. */
export const imageRoutes = new Hono<Scoped>().get(
  '/images/:key',
  describe('An uploaded image', { 200: ANY_IMAGE }),
  async (c) => {
    const key = c.req.param('key');
    if (!/^[\w-]{43}$/.test(key)) throw notFound('That image');
    const [image, [posters]] = await Promise.all([
      c.env.bindings.UPLOADS.get(key).catch(storeIsDown('image')),
      // With D1 down an image is still served, as a private one.
      readPosters(c.env, { key }).catch(() => [[]]),
    ]);
    if (!image) throw notFound('That image');
    const headers = {
      'Content-Type': image.httpMetadata?.contentType ?? 'application/octet-stream',
      'Cache-Control': `${posters.length > 0 ? 'public' : 'private'}, max-age=86400, immutable`,
      ETag: image.httpEtag,
    };
    if (!isStillFresh(c.req.raw, image.httpEtag)) return c.body(image.body, 200, headers);
    await image.body.cancel();
    return c.body(null, 304, headers);
  },
);

/** Only the guild's logo and a published event's image may be kept by a shared cache. Any other is a person's or a draft's. */
const readPosters = preparedRead(['key'], (db, { key }: { key: string }) => [
  db
    .select({ key: events.imageKey })
    .from(events)
    .where(and(eq(events.imageKey, key), eq(events.published, true)))
    .unionAll(
      db.select({ key: guild.logoImageKey }).from(guild).where(eq(guild.logoImageKey, key)),
    ),
]);

/**
 * Stores the request's image, or removes the image if `request` is null. `swap` points the record
 * at the new key and returns the old key, whose image is deleted. `present` is the key as last
 * read, used if `swap` fails without an answer.
 */
export async function replaceImage<Result>(
  scope: Scope,
  request: Context['req'] | null,
  present: string | null | undefined,
  swap: (key: string | null) => Promise<{ replaced: string | null | undefined; result: Result }>,
): Promise<Result> {
  const key = request && (await store(scope, request));
  const { replaced, result } = await swap(key).catch(leaveToSweep(scope, [key, present]));
  await discardImage(scope, replaced);
  return result;
}

async function store(scope: Scope, request: Context['req']): Promise<string> {
  if (request.header('Content-Type')?.startsWith('multipart/'))
    throw new Refusal(415, 'UNSUPPORTED_TYPE', 'Send the image itself as the body, not a form.');
  const { bytes, type } = requireImage(new Uint8Array(await request.arrayBuffer()));
  const httpMetadata = { contentType: type };
  const key = randomToken();
  await scope.connection.pendingCheck;
  await scope.bindings.UPLOADS.put(key, bytes, { httpMetadata })
    .catch(leaveToSweep(scope, [key]))
    .catch(storeIsDown('image'));
  return key;
}

function requireImage(bytes: Uint8Array) {
  if (bytes.length === 0) throw invalidField('image', 'is empty');
  const image = inspectImage(bytes, 'image');
  if (!image?.isReadable)
    throw invalidField('image', 'must be a PNG, JPEG, WebP, GIF or AVIF file, and not SVG');
  if (image.type === 'image/heic')
    throw invalidField('image', 'is HEIC, which most browsers cannot show: save it as JPEG');
  if (image.isTooLarge) throw invalidField('image', TOO_MANY_PIXELS);
  return image;
}

/** For `catch`, when R2 does not answer. */
export const storeIsDown =
  (what: string) =>
  (error: unknown): never => {
    logError('uploads_failed', error);
    throw unavailable(`The ${what} store`);
  };
