/** One way to read a file as rows of cells: a sheet of a workbook, or text split at one delimiter. */
export interface Grid {
  /** Its first rows, among which the header is. */
  top: string[][];
  eachRecord: (visit: (record: string[], index: number, isHidden?: boolean) => void) => void;
  delimiter?: string;
  sheetName?: string;
  /** By its place, counted from 0. */
  isHiddenColumn?: (place: number) => boolean;
}

/** Stands for a formula that was saved without its result. No XML text can hold this character. */
export const UNCALCULATED = '\uFFFF';
