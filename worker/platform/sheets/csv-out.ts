import { stringify } from 'csv-stringify/sync';
import type { Context } from 'hono';

export const CSV = 'text/csv';

// A request may make 1,000 trips to D1, and a Worker hold 128 MB. A row with a form's answers can be long.
const LONG_ROWS_A_READ = 250;
export const SHORT_ROWS_A_READ = 5000;

export type Cells = (string | number | null)[];

/**
 * A CSV download, with the BOM that Excel needs to read UTF-8, and no cell that Excel would run as
 * a formula. `more` is sent as it is read, so a file of any length takes little memory.
 */
export function csvDownload(
  c: Context,
  name: string,
  rows: Cells[],
  more?: AsyncIterable<Cells[]>,
): Response {
  async function* file() {
    yield encode(rows, true);
    for await (const some of more ?? []) yield encode(some, false);
  }
  const chunks = file();
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
  return c.body(body, 200, {
    'Content-Type': `${CSV}; charset=utf-8`,
    'Content-Disposition': `attachment; filename="${name}.csv"`,
  });
}

/** Every row of a list, a bounded read at a time. `read` continues after the row that it is given. */
export async function* inChunks<Row>(
  read: (limit: number, last: Row | undefined) => Promise<Row[]>,
  cellsOf: (row: Row) => Cells,
  size = LONG_ROWS_A_READ,
): AsyncIterable<Cells[]> {
  let rows: Row[] = [];
  do {
    rows = await read(size, rows.at(-1));
    if (rows.length > 0) yield rows.map(cellsOf);
  } while (rows.length === size);
}

const encode = (rows: Cells[], bom: boolean) =>
  new TextEncoder().encode(
    stringify(rows, {
      bom,
      escape_formulas: true,
      record_delimiter: 'windows',
      quoted_match: /[;\t\r\n]/,
    }),
  );
