import { invalidField, Refusal } from '../../errors.ts';
import type { Grid } from '../grid.ts';
import { readOds } from './ods.ts';
import { damaged, unpack } from './parts.ts';
import { Workbook } from './workbook.ts';
import { readXlsx } from './xlsx.ts';

/** A grid for each sheet of an .xlsx or .ods file that is shown and holds something. */
export function workbookGrids(bytes: Uint8Array, topRows: number): Grid[] {
  const workbook = new Workbook();
  try {
    const parts = unpack(bytes);
    (parts.has('content.xml') ? readOds : readXlsx)(parts, workbook);
  } catch (error) {
    throw error instanceof Refusal ? error : damaged();
  }
  const grids = workbook.toGrids(topRows);
  if (grids.length === 0) throw invalidField('file', 'is empty, or has only hidden sheets');
  return grids;
}
