import { createHash } from 'node:crypto';
import { sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { files } from '../../drizzle/files.ts';
import { guardSameAccess, GUILD_ROLES, requireConfirmed, type User } from '../accounts/user.ts';
import { allow } from '../accounts/viewer.ts';
import { fileNameWithout } from '../accounts/without-names.ts';
import { commit } from '../platform/database/commit.ts';
import { guard } from '../platform/database/guards.ts';
import { invalidField, Refusal } from '../platform/errors.ts';
import { upload } from '../platform/http/middleware.ts';
import { describe } from '../platform/http/operation.ts';
import { storeIsDown } from '../platform/images/images.ts';
import { inspectImage } from '../platform/images/inspection.ts';
import { clip, fits, text } from '../platform/input/fields.ts';
import { queryString } from '../platform/input/validation.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { randomToken } from '../platform/secrets.ts';
import { after, DAY, HOUR, SECOND } from '../platform/time.ts';
import { FILE_MEBIBYTES, fileShape, objectKeyOf, toFile, type AttachedFile } from './file.ts';

const A_DAY = { files: 200, mebibytes: 200 };
const LONGEST_NAME = 150;

export const ANY_FILE = 'application/octet-stream';

export const uploadRoutes = new Hono<Scoped>().post(
  '/files',
  describe(
    `Upload a file of up to ${FILE_MEBIBYTES} MiB, to attach within a day`,
    { 201: z.object({ file: fileShape }) },
    { 'Idempotency-Key': 'The same key with the same name and bytes gives the same file' },
  ),
  allow(...GUILD_ROLES),
  upload(ANY_FILE, FILE_MEBIBYTES, 'file'),
  queryString(z.object({ name: text(1000) })),
  async (c) => {
    const { viewer } = c.var;
    if (viewer.company) requireConfirmed(viewer, 'upload a file');
    if (c.req.header('Content-Type')?.startsWith('multipart/form-data'))
      throw new Refusal(415, 'UNSUPPORTED_TYPE', 'Send the file itself as the body, not a form.');
    const { bytes, type } = prepared(new Uint8Array(await c.req.arrayBuffer()));
    const name = safeName(viewer, c.req.valid('query').name);
    const id = createHash('sha256')
      .update(JSON.stringify([viewer.id, c.req.header('Idempotency-Key') ?? randomToken(), name]))
      .update(bytes)
      .digest('hex')
      .slice(0, 32);
    const file = { id, name, type, size: bytes.length };
    await record(c.env, viewer, file);
    await c.env.bindings.UPLOADS.put(objectKeyOf(id), bytes).catch(storeIsDown('file'));
    return c.json({ file: toFile(file) }, 201);
  },
);

function prepared(bytes: Uint8Array): { bytes: Uint8Array; type: string } {
  if (bytes.length === 0) throw invalidField('file', 'is empty');
  if (['49492a00', '4d4d002a'].includes(Buffer.from(bytes.subarray(0, 4)).toString('hex')))
    throw invalidField(
      'file',
      'is a TIFF or raw photo, whose location cannot be removed: save it as JPEG or PNG',
    );
  const image = inspectImage(bytes, 'file');
  const isShown = image?.isReadable && !image.isTooLarge && image.type !== 'image/heic';
  return { bytes: image?.bytes ?? bytes, type: isShown ? image.type : ANY_FILE };
}

/**
 * A file name without folders, or invisible characters that could hide its extension. A member's
 * own name is removed too, since a client may see the file.
 */
function safeName(viewer: User, given: string): string {
  const name = (given.split(/[/\\]/).at(-1) ?? '')
    .replace(/\p{C}/gu, '')
    .replace(/\s+/g, ' ')
    .trim();
  const spaced = name.replaceAll('_', ' ');
  const unnamed = viewer.role === 'ADVENTURER' ? fileNameWithout([viewer], spaced) : spaced;
  const kept = (unnamed === spaced ? name : unnamed) || 'file';
  const ending = /\.\w{1,10}$/.exec(kept)?.[0] ?? '';
  return fits(kept, LONGEST_NAME) ? kept : clip(kept, LONGEST_NAME - ending.length) + ending;
}

async function record(scope: Scope, viewer: User, file: Omit<AttachedFile, 'url'>): Promise<void> {
  const { db, now } = scope;
  await commit(scope, [
    guardSameAccess(viewer),
    db
      .insert(files)
      .values({ ...file, uploaderId: viewer.id, createdAt: now, expiresAt: after(now, DAY) })
      .onConflictDoNothing(),
    guard(
      'within_daily_uploads',
      sql`(select count(*) <= ${A_DAY.files} and total(${files.size}) <= ${A_DAY.mebibytes * 1024 * 1024}
        from ${files} where ${files.uploaderId} = ${viewer.id} and ${files.createdAt} > ${after(now, -DAY)})`,
      () =>
        new Refusal(
          429,
          'RATE_LIMITED',
          `One person can upload ${A_DAY.files} files or ${A_DAY.mebibytes} MiB in a day. Try again later.`,
          {
            retryAfterSeconds: HOUR / SECOND,
          },
        ),
    ),
  ]);
}
