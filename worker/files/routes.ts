import { create as dispositionOf } from 'content-disposition';
import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import { files } from '../../drizzle/files.ts';
import type { User } from '../accounts/user.ts';
import { signedIn } from '../accounts/viewer.ts';
import { notFound } from '../platform/errors.ts';
import { describe } from '../platform/http/operation.ts';
import { storeIsDown } from '../platform/images/images.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { objectKeyOf } from './file.ts';
import { ANY_FILE, uploadRoutes } from './uploading.ts';

/** Whether someone may see the record that a file is attached to. Passed in, because files cannot import quests. */
type SeesHolder = (scope: Scope, viewer: User, fileId: string) => Promise<boolean>;

export const fileRoutes = (seesHolder: SeesHolder) =>
  new Hono<Scoped>()
    .route('/', uploadRoutes)
    .get(
      '/files/:id',
      describe('Download a file. An image shows inline', { 200: ANY_FILE }),
      signedIn,
      async (c) => {
        const [{ db, now, bindings }, { viewer }, id] = [c.env, c.var, c.req.param('id')];
        const [[file], isHolderSeen] = await Promise.all([
          db.select().from(files).where(eq(files.id, id)),
          seesHolder(c.env, viewer, id),
        ]);
        const isSeen = file?.expiresAt
          ? file.uploaderId === viewer.id && file.expiresAt > now
          : isHolderSeen;
        const object =
          isSeen && (await bindings.UPLOADS.get(objectKeyOf(id)).catch(storeIsDown('file')));
        if (!file || !object) throw notFound('That file');
        return c.body(object.body, 200, {
          'Content-Type': file.type,
          'Content-Disposition': dispositionOf(file.name, {
            type: file.type === ANY_FILE ? 'attachment' : 'inline',
          }),
          // Even if a browser showed the file as a page, it would run no script in it.
          'Content-Security-Policy':
            "default-src 'none'; img-src 'self'; style-src 'unsafe-inline'; sandbox",
          'Cross-Origin-Resource-Policy': 'same-origin',
        });
      },
    );
