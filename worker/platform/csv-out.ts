import { stringify } from 'csv-stringify/sync';
import type { Context } from 'hono';

export const CSV = 'text/csv';

/** With the BOM that Excel needs to read UTF-8, and no cell that it would run as a formula. */
export function csvDownload(
  c: Context,
  name: string,
  rows: (string | number | null)[][],
): Response {
  return c.body(
    stringify(rows, {
      bom: true,
      escape_formulas: true,
      record_delimiter: 'windows',
      quoted_match: /[;\t\r\n]/,
    }),
    200,
    {
      'Content-Type': `${CSV}; charset=utf-8`,
      'Content-Disposition': `attachment; filename="${name}.csv"`,
    },
  );
}
