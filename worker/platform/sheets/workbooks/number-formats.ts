import { format, getFormatFromId, getFormatInfo, isValidFormat } from 'numfmt';
import type { Cell } from './workbook.ts';
import { damaged, walk, type Parts } from './parts.ts';

/** No id, date or phone number needs a longer pattern, and a cell's text grows with its pattern. */
const LONGEST_PATTERN = 64;
/** Excel's own limit is lower. */
const MOST_PATTERNS = 1000;
const DAYS_FROM_1900_TO_1904 = 1462;

/** These two follow the reader's country, so they are written in the order that none misreads. */
const LOCAL_DATES: Partial<Record<number, string>> = { 14: 'yyyy-mm-dd', 22: 'yyyy-mm-dd hh:mm' };

/** How the cells of one style show what they hold. */
export interface NumberFormat {
  number: (value: number) => Cell;
  text: (value: string) => Cell;
}

/** A workbook keeps 15 digits, so a longer number is written as the rounded one that it is. */
export const plainNumber = (value: number): string =>
  Math.abs(value) < 1e15
    ? String(Number(value.toPrecision(15)))
    : value.toExponential().toUpperCase();

export const GENERAL: NumberFormat = { number: plainNumber, text: (value) => value };

/** The format of each of an .xlsx file's styles, in their order. */
export function readNumberFormats(parts: Parts, path: string, from1904: boolean): NumberFormat[] {
  const formats = new Map<number, NumberFormat>();
  const styles: number[] = [];
  walk(parts.get(path) ?? [], {
    open(name, { numFmtId = 0, formatCode }, within) {
      if (name === 'xf' && within.at(-1) === 'cellXfs') styles.push(Number(numFmtId));
      if (name !== 'numFmt' || within.at(-1) !== 'numFmts') return;
      if (formats.size > MOST_PATTERNS) throw damaged();
      formats.set(Number(numFmtId), formatOf(formatCode, from1904));
    },
  });
  return styles.map((id) => {
    const known = formats.get(id) ?? formatOf(LOCAL_DATES[id] ?? getFormatFromId(id), from1904);
    formats.set(id, known);
    return known;
  });
}

function formatOf(pattern: string | null | undefined, from1904: boolean): NumberFormat {
  if (!pattern || pattern.length > LONGEST_PATTERN) return GENERAL;
  if (/^(general|@)$/i.test(pattern) || !isValidFormat(pattern)) return GENERAL;
  const { type, isDate } = getFormatInfo(pattern);
  // Thousands separators and exponents are no part of an id: the bootcamp knows 20,261 as 20261.
  if (type === 'grouped' || type === 'scientific') return GENERAL;
  const shown = (value: number | string) => () => format(pattern, value, { throws: false });
  const wrapsText = pattern.split('@').length === 2;
  const shift = isDate && from1904 ? DAYS_FROM_1900_TO_1904 : 0;
  return {
    number: (value) => (Math.abs(value) < 1e15 ? shown(value + shift) : plainNumber(value)),
    text: (value) => (wrapsText && value && value.length <= LONGEST_PATTERN ? shown(value) : value),
  };
}
