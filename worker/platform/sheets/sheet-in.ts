import { invalidField } from '../errors.ts';
import { clip, fits } from '../input/fields.ts';
import { fold } from '../input/search.ts';
import { csvGrids } from './csv-in.ts';
import { isZip } from './encodings.ts';
import { UNCALCULATED, type Grid } from './grid.ts';
import { MOST_ROWS } from './limits.ts';

const ROWS_BEFORE_HEADER = 100;
const LONGEST_CELL = 1000;

/** #N/A, #REF! and the like, in any language, and the hashes of a column that was too narrow. */
const ERROR_VALUE = /^(#(N\/?[ABDV]|[¡¿]?[\p{Lu}/0_]+[!?]|GETTING_DATA|#{2,})|Err:\d{3})$/u;

export interface Sheet {
  grid: Grid;
  /** As a spreadsheet numbers it. */
  headerRow: number;
  headings: string[];
  /** The headings as `keyOf` gives them. */
  keys: string[];
  /** The rows just below the header. */
  sample: string[][];
  /** The names of a workbook's other sheets, without those that are hidden or empty. */
  otherSheets: string[];
}

export interface SheetRow<Field extends string> {
  /** As a spreadsheet numbers it. */
  row: number;
  cells: Record<Field, string>;
  /** Why the cells cannot be trusted. */
  fault?: string;
  /** Hidden by hand or by a filter, so that whoever chose the file may not know of it. */
  isHidden?: boolean;
}

/** A heading without case, spaces or punctuation. */
export const keyOf = (heading: string): string =>
  fold(clip(heading, LONGEST_CELL)).replace(/[^\p{L}\p{N}]/gu, '');

/**
 * Opens a text file or a workbook, however it was saved. Its header is the first row with the best
 * score, in the named sheet or else in any.
 */
export async function openSheet(
  bytes: Uint8Array,
  scoreOf: (keys: string[]) => number,
  sheetName?: string,
): Promise<Sheet> {
  const grids = isZip(bytes)
    ? (await import('./workbooks/workbook-in.ts')).workbookGrids(bytes, ROWS_BEFORE_HEADER)
    : csvGrids(bytes, ROWS_BEFORE_HEADER);
  // A workbook can repeat one long text in every cell, so each text is folded once.
  const known = new Map<string, string>();
  const keyOnce = (heading: string) => {
    const key = known.get(heading) ?? keyOf(heading);
    known.set(heading, key);
    return key;
  };
  const candidates = (sheetName ? [gridNamed(sheetName, grids)] : grids).flatMap((grid) =>
    grid.top.map((headings, index) => {
      const keys = headings.map(keyOnce);
      return { grid, headerRow: index + 1, headings, keys, score: scoreOf(keys) };
    }),
  );
  const [best] = candidates.sort((one, other) => other.score - one.score);
  if (!best) throw invalidField('file', 'has no row that can be read');
  return {
    ...best,
    sample: best.grid.top.slice(best.headerRow),
    otherSheets: namesOf(grids.filter((grid) => grid !== best.grid)),
  };
}

const namesOf = (grids: Grid[]) => grids.flatMap(({ sheetName }) => sheetName ?? []);

function gridNamed(name: string, grids: Grid[]): Grid {
  const grid =
    grids.find(({ sheetName }) => sheetName === name) ??
    grids.find(({ sheetName = '' }) => fold(sheetName).trim() === fold(name).trim());
  if (grid) return grid;
  const names = namesOf(grids).map((each) => `“${each}”`);
  throw invalidField(
    'sheet',
    names.length > 0 ? `must be one of ${names.join(', ')}` : 'must be left out for a text file',
  );
}

/** The cells at each field's place, for every row below the header that holds anything. */
export function readRows<Field extends string>(
  { grid, headerRow, keys }: Sheet,
  places: Record<Field, number | undefined>,
  labels: Record<Field, string>,
  /** A faulty cell in one of these fields counts as empty, and does not make its row invalid. */
  dispensable: NoInfer<Field>[] = [],
): SheetRow<Field>[] {
  const columns = (Object.keys(places) as Field[]).map((field) => ({
    field,
    place: places[field] ?? -1,
  }));
  const rows: SheetRow<Field>[] = [];
  let filled = 0;
  grid.eachRecord((record, index, isHidden) => {
    if (index < headerRow || record.every((cell) => cell.trim() === '')) return;
    const cellAt = (place: number) => {
      const cell = record[place] ?? '';
      return dispensable.some((field) => places[field] === place) && faultIn(cell, '').length > 0
        ? ''
        : cell;
    };
    if (columns.every(({ place }) => keyOf(cellAt(place)) === (keys[place] ?? ''))) return;
    const cells = columns.map(({ field, place }) => [field, tidy(cellAt(place))] as const);
    if (cells.some(([, cell]) => cell !== '')) filled += 1;
    else if (rows.length >= MOST_ROWS) return;
    if (filled > MOST_ROWS)
      throw invalidField('file', `has more than ${MOST_ROWS.toLocaleString('en')} rows: split it`);
    const [fault] = columns.flatMap(({ field, place }) => faultIn(cellAt(place), labels[field]));
    const overflow =
      grid.delimiter && record.slice(keys.length).some((cell) => cell.trim())
        ? `It has more cells than the header: put quotes round a value that holds “${grid.delimiter}”.`
        : undefined;
    rows.push({
      row: index + 1,
      cells: Object.fromEntries(cells) as Record<Field, string>,
      fault: fault ?? overflow,
      isHidden,
    });
  });
  return rows;
}

/** Cuts a cell to just over the length limit, since a workbook can repeat one long text in every cell. */
const tidy = (cell: string) =>
  cell
    .trim()
    .slice(0, 2 * LONGEST_CELL)
    .replace(/\s+/g, ' ');

function faultIn(given: string, name: string): string[] {
  const cell = given.trim();
  if (/[\r\n]/.test(cell.slice(0, 2 * LONGEST_CELL)))
    return [`${name} runs over several lines: a quote may not be closed.`];
  if (!fits(cell, LONGEST_CELL))
    return [`${name} is longer than ${LONGEST_CELL.toLocaleString('en')} characters.`];
  if (cell === UNCALCULATED)
    return [
      `${name} is a formula with no saved result: open the file in a spreadsheet and save it.`,
    ];
  if (ERROR_VALUE.test(cell))
    return [`${name} holds the spreadsheet error ${cell}: put its value there.`];
  return /[^\P{Cc}\s]|\uFFFD/u.test(cell)
    ? [`${name} has a damaged character: save the file as CSV in UTF-8.`]
    : [];
}
