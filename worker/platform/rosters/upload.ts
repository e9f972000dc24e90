import type { Context } from 'hono';
import * as z from 'zod';
import { Refusal } from '../errors.ts';
import { upload } from '../http/middleware.ts';
import { CSV } from '../sheets/csv-out.ts';
import { MOST_MEBIBYTES } from '../sheets/limits.ts';

export const rosterUpload = upload(CSV, MOST_MEBIBYTES);

export const flagField = z.stringbool({ error: 'must be true or false' }).default(false);

export const sheetField = z
  .string()
  .max(200)
  .optional()
  .describe("The name of a workbook's sheet. Left out, the first with the best header is read");

export const rowNotesShape = z.array(z.object({ row: z.int(), message: z.string() }));

/** Why a row was refused or left out. */
export type RowNote = z.infer<typeof rowNotesShape>[number];

export async function rosterFileOf({ req }: Pick<Context, 'req'>): Promise<Uint8Array> {
  if (/json|multipart/i.test(req.header('Content-Type') ?? ''))
    throw new Refusal(415, 'UNSUPPORTED_TYPE', `Send the file itself as the body, as ${CSV}.`);
  return new Uint8Array(await req.arrayBuffer());
}
