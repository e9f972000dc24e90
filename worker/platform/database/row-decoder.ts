import { Column, is, SQL, type DriverValueDecoder } from 'drizzle-orm';

// The one file that reads Drizzle's private fields: a select's `_.selectedFields` and an SQL
// column's `decoder`. Drizzle's public `prepare` cannot share a batch, and it works out how to
// decode every cell afresh. prepared-read.test.ts fails if an upgrade changes either field.

type Decode = (cells: unknown[]) => unknown;

/** How many cells a select's row has, and how to turn them into what Drizzle would have made of them. */
export function rowDecoderOf(select: { _: { selectedFields: object } }) {
  const place = { next: 0 };
  const decode = decoderOf(select._.selectedFields, place);
  return { decode, width: place.next };
}

function decoderOf(fields: object, place: { next: number }): Decode {
  const parts = Object.entries(fields).map(([name, field]: [string, object]): [string, Decode] => {
    const first = place.next;
    if (!is(field, Column) && !is(field, SQL)) {
      // As in Drizzle, a group whose first column is null is a left join that found nothing.
      const group = decoderOf(field, place);
      return [name, (cells) => (cells[first] === null ? null : group(cells))];
    }
    place.next += 1;
    const { decoder = field } = field as { decoder?: unknown };
    const cell = decoder as DriverValueDecoder<unknown, unknown>;
    return [
      name,
      (cells) => (cells[first] === null ? null : cell.mapFromDriverValue(cells[first])),
    ];
  });
  const blank = Object.fromEntries<unknown>(parts.map(([name]) => [name, null]));
  return (cells) => {
    const row = { ...blank };
    for (const [name, decode] of parts) row[name] = decode(cells);
    return row;
  };
}
