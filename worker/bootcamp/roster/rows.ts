import { Refusal } from '../../platform/errors.ts';
import { clip } from '../../platform/input/fields.ts';
import { parseOrRefuse } from '../../platform/input/validation.ts';
import { ROSTER_LABELS, type Layout, type RosterField } from '../../platform/rosters/columns.ts';
import { nameInRow, turnedRound, whyLeftOut } from '../../platform/rosters/names.ts';
import type { RowNote } from '../../platform/rosters/upload.ts';
import { keyOf, readRows } from '../../platform/sheets/sheet-in.ts';
import { studentFieldsUnder, type BootcampRules, type Student } from '../student.ts';

export interface Listed {
  row: number;
  student: Student;
  /** The file has an id column but this row has no id, so the row can only update an enrolled student. */
  lacksId: boolean;
}

/** The values to use for a missing column or an empty cell. */
interface Usual {
  track?: string;
  cohort?: string;
}

type Cells = Record<RosterField | 'username', string>;

const FIELD_AT: Record<string, RosterField> = {
  bootcampStudentId: 'id',
  name: 'name',
  email: 'email',
  bootcampTrack: 'track',
  bootcampWeek: 'week',
  cohort: 'cohort',
};

/** The students in a roster, the rows that are wrong, and the rows that were never a student's. */
export function readRoster(layout: Layout, rules: BootcampRules, usual: Usual) {
  const { sheet, places, isPlain, isOwnExport } = layout;
  // GitHub Classroom has a name only for those who put one on their profile.
  const username = sheet.keys.indexOf(keyOf('GitHub username'));
  const rows = readRows(
    sheet,
    { ...places, username: isPlain || username === -1 ? undefined : username },
    { ...ROSTER_LABELS, username: 'GitHub username' },
    // Plain lists were accepted before cohorts existed, so a bad cohort cell must not refuse the row.
    isPlain ? ['cohort'] : [],
  );
  // In a plain list, "Lee, Ann" becomes "Ann Lee" only if every full name is written that way.
  const turnsNames =
    !isPlain ||
    rows.every(
      ({ cells, isHidden }) =>
        isHidden || !cells.email || !/[\s,]/.test(cells.name) || turnedRound(cells.name),
    );
  const withId = studentFieldsUnder(rules);
  const withoutId = withId.omit({ bootcampStudentId: true });
  const needsId = isPlain && !isOwnExport && places.id !== undefined;

  const listed: Listed[] = [];
  const refused: RowNote[] = [];
  const leftOut: RowNote[] = [];
  for (const { row, cells, fault, isHidden } of rows) {
    const reason = whyLeftOut(cells, isHidden);
    const message = reason ?? fault ?? faultInId(cells.id);
    if (message) {
      (reason ? leftOut : refused).push({ row, message });
      continue;
    }
    const name = nameInRow(cells, layout, turnsNames);
    try {
      const student = parseOrRefuse(cells.id ? withId : withoutId, {
        // A spreadsheet may write 1001 as 1001.0, which the webhook's id would never match.
        bootcampStudentId: cells.id.replace(/^(\d+)[.,]0{1,2}$/, '$1'),
        name: name || cells.username,
        email: cells.email,
        bootcampTrack: cells.track || usual.track,
        bootcampWeek: cells.week.normalize('NFKC').replace(/^week\s*|[.,]0+$/gi, ''),
        cohort: cells.cohort || usual.cohort,
      });
      listed.push({
        row,
        student: { ...student, hasStandInName: name === '' },
        lacksId: needsId && !cells.id,
      });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refused.push({ row, message: inWords(error, { ...cells, name }) });
    }
  }
  return { listed, refused, leftOut };
}

const faultInId = (id: string) =>
  /^\d([.,]\d+)?E\+\d+$/i.test(id)
    ? `Student ID “${id}” was rounded by a spreadsheet: format that column as text.`
    : undefined;

const inWords = ({ details }: Refusal, cells: Cells) =>
  (details.issues ?? [])
    .map(({ path, message }) => {
      const field = FIELD_AT[path] ?? 'name';
      const shown = cells[field] && ` “${clip(cells[field], 40)}”`;
      return `${ROSTER_LABELS[field]}${shown}${message.slice(path.length)}.`;
    })
    .join(' ');
