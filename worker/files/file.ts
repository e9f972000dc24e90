import { sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import * as z from 'zod';
import { files } from '../../drizzle/files.ts';
import { blankable, identifier } from '../platform/input/fields.ts';

export const FILE_MEBIBYTES = 10;
export const MOST_FILES = 10;

export const fileShape = z
  .object({
    id: z.string(),
    name: z.string(),
    size: z.int(),
    type: z
      .string()
      .describe('Judged by content: an image that browsers show, or else application/octet-stream'),
    url: z.string(),
  })
  .meta({ id: 'File' });
export type AttachedFile = z.infer<typeof fileShape>;

export const filesShape = z.array(fileShape);

export const fileIdsField = blankable(z.array(identifier).max(MOST_FILES)).describe(
  "From POST /api/files, and the sender's own",
);

export type FileRow = typeof files.$inferSelect;

export const toFile = ({ id, name, size, type }: Omit<AttachedFile, 'url'>): AttachedFile => ({
  id,
  name,
  size,
  type,
  url: `/api/files/${id}`,
});

/** A column with the files attached to one record. Whoever may read the record may read its files. */
export const filesOf = (
  holder: NonNullable<FileRow['holder']>,
  holderId: SQLWrapper,
): SQL<AttachedFile[]> =>
  sql`(select json_group_array(json_object('id', id, 'name', name, 'size', size, 'type', type) order by created_at, rowid)
    from ${files} where ${sql`holder_id = cast(${holderId} as text)`} and holder = ${holder})`.mapWith(
    parseFiles,
  );

export const parseFiles = (json: string): AttachedFile[] =>
  (JSON.parse(json) as AttachedFile[]).map(toFile);

/** A file's key in R2. It never looks like an image's key, so the public route for images cannot serve a file. */
export const objectKeyOf = (id: string): string => `file.${id}`;
