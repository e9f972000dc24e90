import { invalidField } from '../../errors.ts';
import { clip } from '../../input/fields.ts';
import type { Grid } from '../grid.ts';

const MOST_SHEETS = 50;
const LONGEST_NAME = 100;
/** Over all sheets, with the empty cells before the last one that is filled. */
const MOST_CELLS = 2_000_000;
/** A row costs about as much memory as this many cells, however short it is. */
const CELLS_A_ROW = 20;
/** Formatting a number takes about as long as reading this many texts. */
const CELLS_A_FORMAT = 4;
const MOST_COLUMNS = 16_384;

/** A text that takes work to make is made only when its row is read. */
export type Cell = string | (() => string);

/** A run of rows or of columns, counted from 0. */
export interface Span {
  from: number;
  count: number;
}

export const spanOf = (from: number, count = 1): Span => ({ from, count });

/** What the readers of both formats fill in, within limits that a small file cannot blow up. */
export class Workbook {
  readonly #sheets: Worksheet[] = [];
  #cells = 0;

  addSheet(name: string): Worksheet {
    const sheet = new Worksheet(clip(name, LONGEST_NAME), (cells) => {
      this.#cells += cells;
      if (this.#cells > MOST_CELLS)
        throw invalidField(
          'file',
          `is too large: its sheets span more than ${MOST_CELLS.toLocaleString('en')} cells, so save the list as CSV`,
        );
    });
    if (this.#sheets.push(sheet) > MOST_SHEETS)
      throw invalidField('file', `has more than ${MOST_SHEETS} sheets: save the list as CSV`);
    return sheet;
  }

  toGrids(topRows: number): Grid[] {
    return this.#sheets.flatMap((sheet) => sheet.toGrid(topRows) ?? []);
  }
}

export class Worksheet {
  readonly #name: string;
  readonly #spend: (cells: number) => void;
  readonly #rows: ((Cell | undefined)[] | undefined)[] = [];
  readonly #hiddenRows = new Set<number>();
  readonly #hiddenColumns = new Uint8Array(MOST_COLUMNS);

  constructor(name: string, spend: (cells: number) => void) {
    this.#name = name;
    this.#spend = spend;
  }

  fill(rows: Span, columns: Span, cell: Cell): void {
    if (cell === '') return;
    const [bottom, right] = [rows.from + rows.count, columns.from + columns.count];
    this.#spend(CELLS_A_ROW * Math.max(0, bottom - this.#rows.length));
    if (typeof cell !== 'string') this.#spend(CELLS_A_FORMAT * rows.count);
    for (let index = rows.from; index < bottom; index++) {
      const row = (this.#rows[index] ??= []);
      this.#spend(Math.max(columns.count, right - row.length));
      row.length = Math.max(row.length, right);
      row.fill(cell, columns.from, right);
    }
  }

  /** A cell that is merged downwards stands beside each of its rows, as one cohort beside a class. */
  mergeDown({ from, count }: Span, column: number): void {
    const below = Math.min(count, this.#rows.length - from) - 1;
    if (below > 0)
      this.fill(spanOf(from + 1, below), spanOf(column), this.#rows[from]?.[column] ?? '');
  }

  /** Call it once the rows are filled. Empty ones, of which there may be a million, are passed over. */
  hideRows({ from, count }: Span): void {
    for (let index = from; index < Math.min(from + count, this.#rows.length); index++) {
      this.#spend(1);
      this.#hiddenRows.add(index);
    }
  }

  hideColumns({ from, count }: Span): void {
    this.#hiddenColumns.fill(1, from, from + count);
  }

  toGrid(topRows: number): Grid | undefined {
    if (this.#rows.length === 0) return undefined;
    const recordAt = (index: number) =>
      Array.from(this.#rows[index] ?? [], (cell = '') =>
        typeof cell === 'string' ? cell : cell(),
      );
    return {
      sheetName: this.#name,
      top: Array.from({ length: Math.min(topRows, this.#rows.length) }, (_, index) =>
        this.#hiddenRows.has(index) ? [] : recordAt(index),
      ),
      eachRecord: (visit) => {
        this.#rows.forEach((_, index) => {
          visit(recordAt(index), index, this.#hiddenRows.has(index));
        });
      },
      isHiddenColumn: (place) => this.#hiddenColumns[place] === 1,
    };
  }
}
