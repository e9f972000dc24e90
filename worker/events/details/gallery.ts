import { and, eq, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { eventPhotos } from '../../../drizzle/events.ts';
import { signedIn } from '../../accounts/viewer.ts';
import { commit } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guard } from '../../platform/database/guards.ts';
import { conflict, notFound } from '../../platform/errors.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { IMAGE_RULE, imageUpload, imageUrlOf, replaceImage } from '../../platform/images/images.ts';
import { discardImage } from '../../platform/images/unused-images.ts';
import { blankable, oneLine } from '../../platform/input/fields.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { EVENT, organising } from '../organising.ts';

export const MOST_PHOTOS = 40;

export const photoShape = z
  .object({ id: z.string(), url: z.string(), caption: z.string().nullable() })
  .meta({ id: 'EventPhoto' });

export type EventPhoto = z.infer<typeof photoShape>;

export const selectPhotos = (db: Database, eventKey: string | SQL) =>
  db.select().from(eventPhotos).where(eq(eventPhotos.eventKey, eventKey)).orderBy(eventPhotos.id);

export function toPhoto({ id, imageKey, caption }: typeof eventPhotos.$inferSelect): EventPhoto {
  return { id, url: imageUrlOf(imageKey) ?? '', caption };
}

export const galleryRoutes = new Hono<Scoped>()
  .post(
    `${EVENT}/photos`,
    describe(`Add a photo to an event's gallery: ${IMAGE_RULE}`, {
      201: z.object({ photo: photoShape }),
    }),
    signedIn,
    organising('edit'),
    imageUpload,
    queryString(z.object({ caption: blankable(oneLine(200)) })),
    async (c) => {
      const [{ db, now }, { key: eventKey }] = [c.env, c.var.event];
      const { caption = null } = c.req.valid('query');
      const photo = await replaceImage(c.env, c.req, null, async (imageKey) => {
        const row = { id: newId(now), eventKey, imageKey: imageKey ?? '', caption };
        await commit(c.env, [
          guard(
            'has_room_for_photo',
            sql`${db.$count(eventPhotos, eq(eventPhotos.eventKey, eventKey))} < ${MOST_PHOTOS}`,
            () =>
              conflict('GALLERY_FULL', `A gallery holds ${MOST_PHOTOS} photos. Remove one first.`),
          ),
          db.insert(eventPhotos).values(row),
        ]);
        return { replaced: null, result: toPhoto(row) };
      });
      return c.json({ photo }, 201);
    },
  )
  .delete(
    `${EVENT}/photos/:photoId`,
    describe('Remove a photo', { 200: messageAnswer }),
    signedIn,
    organising('edit'),
    async (c) => {
      const { id, eventKey } = eventPhotos;
      const isIt = and(eq(eventKey, c.var.event.key), eq(id, c.req.param('photoId')));
      const [removed] = await commit(
        c.env,
        [],
        c.env.db.delete(eventPhotos).where(isIt).returning(),
      );
      if (!removed) throw notFound('That photo');
      await discardImage(c.env, removed.imageKey);
      return c.json({ message: 'The photo is removed.' });
    },
  );
