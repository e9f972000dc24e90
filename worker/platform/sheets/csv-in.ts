import { CsvError, parse } from 'csv-parse/sync';
import { invalidField } from '../errors.ts';
import { decodeFile } from './encodings.ts';
import type { Grid } from './grid.ts';

const DELIMITERS = [',', ';', '\t'];

/** A grid for each delimiter that the file might have. */
export function csvGrids(bytes: Uint8Array, topRows: number): Grid[] {
  const whole = decodeFile(bytes);
  const [sepLine = '', declared] = /^"?sep=(.)"?[^\r\n]*(?:\r\n|\r|\n)/i.exec(whole) ?? [];
  const text = whole.slice(sepLine.length);
  if (text.trim() === '') throw invalidField('file', 'is empty');
  return (declared ? [declared] : DELIMITERS).map((delimiter) => ({
    delimiter,
    top: parse(text, { ...optionsFor(delimiter), to: topRows, skip_records_with_error: true }),
    eachRecord: (visit) => {
      eachRecord(text, delimiter, visit);
    },
  }));
}

const optionsFor = (delimiter: string) => ({
  delimiter,
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  ltrim: true,
});

/** Exports write `="007"` to keep a text from becoming a number, and `'=x` to keep it from running. */
const asShown = (cell: string) =>
  cell.replace(/^="([^"]*)"$/, '$1').replace(/^'(?=[-=+@＝＋－＠])/, '');

function eachRecord(
  text: string,
  delimiter: string,
  visit: (record: string[], index: number) => void,
): void {
  let index = 0;
  try {
    parse(text, {
      ...optionsFor(delimiter),
      on_record: (record) => {
        visit(record.map(asShown), index++);
        return null;
      },
    });
  } catch (error) {
    throw error instanceof CsvError
      ? invalidField('file', `has a quote in row ${index + 1} that is never closed`)
      : error;
  }
}
