// Values cross JSON and SQL text on their way to and from D1, and neither keeps every value: JSON
// rounds a large integer, and a reader of SQL can alter or cut a string. So integers travel as
// digits, text and blobs as hex, and reals as an exact fraction.

/** A value as an SQL expression, or as its bytes in hex. */
type Cell = string | { hex: string; type: 'text' | 'blob' };

export type Row = Cell[];

/** D1 allows no string over 2 MB, so a value that is larger than this is not read as hex. */
const MOST_BYTES_AS_HEX = 500_000;

/** D1 refuses a statement over 100,000 bytes. */
const HEX_PER_STATEMENT = 80_000;

const PIECES = 'restore_pieces';

export const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export const bytesIn = (column: string): string => `length(cast(${quoted(column)} as blob))`;

/** The select list whose results `rowFrom` reads. */
export function selectListOf(columns: string[]): string {
  const types = columns.map((column) => `substr(typeof(${quoted(column)}), 1, 1)`).join(' || ');
  const values = columns.map((column, index) => {
    const name = quoted(column);
    return `case
      when typeof(${name}) = 'real' and abs(${name}) < 9e999 then ${name}
      when typeof(${name}) in ('real', 'integer') then cast(${name} as text)
      when ${bytesIn(column)} > ${MOST_BYTES_AS_HEX} then cast(${name} as blob)
      else hex(${name}) end as cell${index}`;
  });
  return `${types} as types, ${values.join()}`;
}

export function rowFrom(result: Record<string, unknown>): Row {
  return Array.from(String(result.types), (type, index): Cell => {
    const value = result[`cell${index}`];
    if (type === 'n') return 'null';
    if (type === 'i') return String(value);
    if (type === 'r')
      return typeof value === 'number' ? exactly(value) : String(value).replace('Inf', '9e999');
    const hex = typeof value === 'string' ? value : Buffer.from(value as number[]).toString('hex');
    return { hex, type: type === 't' ? 'text' : 'blob' };
  });
}

/** Writes a real as an integer and powers of two. SQLite may round decimal digits to a nearby value. */
function exactly(real: number): string {
  const operator = Number.isInteger(real) ? '*' : '/';
  let [whole, doublings] = [real, 0];
  for (; !Number.isSafeInteger(whole); doublings++) whole *= operator === '*' ? 0.5 : 2;
  let sql = `cast(${whole} as real)`;
  for (; doublings > 0; doublings -= 62)
    sql += ` ${operator} ${1n << BigInt(Math.min(doublings, 62))}`;
  return sql;
}

/**
 * If a row is too long for one statement, its long values are assembled first, so that constraints
 * see whole values.
 */
export function insertsOf(table: string, columns: string[], row: Row): string[] {
  const hexLength = row.reduce(
    (sum, cell) => sum + (typeof cell === 'string' ? 0 : cell.hex.length),
    0,
  );
  const longest = hexLength > HEX_PER_STATEMENT ? HEX_PER_STATEMENT / row.length : Infinity;
  const gathering: string[] = [];
  const values = row.map((cell, index) => {
    if (typeof cell === 'string') return cell;
    if (cell.hex.length <= longest) return `cast(x'${cell.hex}' as ${cell.type})`;
    gathering.push(`insert into ${PIECES} values (${index}, '');`);
    for (let at = 0; at < cell.hex.length; at += HEX_PER_STATEMENT)
      gathering.push(
        `update ${PIECES} set bytes = bytes || x'${cell.hex.slice(at, at + HEX_PER_STATEMENT)}' where cell = ${index};`,
      );
    return `(select cast(bytes as ${cell.type}) from ${PIECES} where cell = ${index})`;
  });
  const insert = `insert into ${quoted(table)} (${columns.map(quoted).join()}) values (${values.join()});`;
  return gathering.length === 0 ? [insert] : [...gathering, insert, `delete from ${PIECES};`];
}

/** The statements to run before and after those of `insertsOf`. */
export const AROUND_INSERTS = {
  before: `create table ${PIECES} (cell integer primary key, bytes);`,
  after: `drop table ${PIECES};`,
};
