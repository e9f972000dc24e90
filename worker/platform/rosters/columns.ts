import * as z from 'zod';
import { invalidField } from '../errors.ts';
import { clip } from '../input/fields.ts';
import type { Grid } from '../sheets/grid.ts';
import { keyOf, openSheet, type Sheet } from '../sheets/sheet-in.ts';

/** The fields that a column can hold, with their names in messages. */
export const ROSTER_LABELS = {
  id: 'Student ID',
  name: 'Name',
  firstName: 'First name',
  lastName: 'Last name',
  email: 'Email',
  track: 'Track',
  week: 'Week',
  cohort: 'Cohort',
};
export type RosterField = keyof typeof ROSTER_LABELS;
export const ROSTER_FIELDS = Object.keys(ROSTER_LABELS) as RosterField[];

/** Counted from 0, and undefined where the file has no such column. */
type Places = Record<RosterField, number | undefined>;

export interface Layout {
  sheet: Sheet;
  places: Places;
  /** The file has the webhook's own four columns, so it was made for the guild and is not another tool's export. */
  isPlain: boolean;
  /** The file is the guild's own export of students or guests, so its names are exactly as they were stored. */
  isOwnExport: boolean;
  /** The heading of the first-name column says that it holds first names only. */
  hasFirstNames: boolean;
}

const keysOf = (...headings: string[]) => headings.map(keyOf);

// In each list the most exact heading is first.
const PLAIN: Partial<Record<RosterField, string[]>> = {
  id: keysOf('Student ID', 'Bootcamp student ID', 'Student number', 'Student no', 'ID'),
  name: keysOf('Name', 'Full name', 'Student name', 'Student'),
  email: keysOf('Email', 'Email address', 'Student email', 'Mail'),
  track: keysOf('Track', 'Bootcamp track'),
  week: keysOf('Week', 'Bootcamp week', 'Current week', 'Week number', 'Week no', 'Wk'),
};

const EXPORTED: Record<RosterField, string[]> = {
  id: keysOf('SIS User ID', 'SIS ID', 'ID number', 'Student ID number'),
  name: keysOf('First and last name', 'Name and surname', 'Sortable name', 'Display name'),
  firstName: keysOf('First name', 'First names', 'Given name', 'Given names', 'Forename', 'First'),
  lastName: keysOf('Last name', 'Surname', 'Family name', 'Last'),
  email: keysOf('Student email address', 'School email', 'School email address'),
  track: [],
  week: [],
  cohort: keysOf('Cohort', 'Cohort name', 'Bootcamp cohort'),
};

/** Canvas, Google Forms and GitHub Classroom put the address here, if the school signs in by it. */
const LOGINS = keysOf('SIS Login ID', 'Login ID', 'Username', 'Identifier', 'Roster identifier');

/** Beside one of these, "ID" is Canvas's or a form's own number, which the bootcamp does not know. */
const HAS_OWN_IDS = keysOf('SIS User ID', 'SIS Login ID', 'Section', 'Completion time');

const OWN_EXPORTS = [
  keysOf('Student ID', 'State', 'Rank', 'XP'),
  keysOf('Status', 'Partner', 'Registered at'),
];

/** A form's heading is a question: "What is your name?" asks for the name. */
const withoutQuestion = (key: string) =>
  key
    .replace(/^(whatisyour|whatsyour|(please)?enteryour|your|which|what)/, '')
    .replace(/(areyou(on|in|taking)|required|optional|ifyouhaveone)$/, '');

const isPlain = (keys: string[]) =>
  [PLAIN.id, PLAIN.name, PLAIN.email, PLAIN.track].every((known) =>
    known?.some((key) => keys.includes(key)),
  );

const headingsFor = (field: RosterField) => [...(PLAIN[field] ?? []), ...EXPORTED[field]];

function knownIn(keys: string[]): number {
  const asked = new Set(keys.map(withoutQuestion));
  return [...ROSTER_FIELDS.map(headingsFor), LOGINS].filter((known) =>
    known.some((key) => asked.has(key)),
  ).length;
}

// With no heading that is known, the first row of several cells is offered for an admin to match.
function scoreOf(keys: string[]): number {
  const known = knownIn(keys);
  if (known >= 2) return known + (isPlain(keys) ? 100 : 0);
  return Math.min(keys.filter(Boolean).length, 3) / 3;
}

/** Finds the header and each field's column. `chosen` columns count from 1, and 0 is none. */
export async function layOut(
  bytes: Uint8Array,
  chosen: Partial<Record<RosterField, number>>,
  sheetName?: string,
): Promise<Layout> {
  const sheet = await openSheet(bytes, scoreOf, sheetName);
  if (sheet.keys.length < 2) throw noHeader(sheet);
  const places = Object.fromEntries(
    ROSTER_FIELDS.map((field) => [field, guessPlace(sheet, field)]),
  ) as Places;
  const { name, firstName, lastName } = places;
  if (name !== undefined && lastName !== undefined && firstName === undefined) {
    // Beside "Surname", a bare "Name" is the first name.
    if (withoutQuestion(sheet.keys[name] ?? '') === 'name')
      Object.assign(places, { name: undefined, firstName: name });
  }
  if (places.name !== undefined)
    Object.assign(places, { firstName: undefined, lastName: undefined });

  // If an admin chose a first-name or last-name column, those are used in place of the full name.
  if (chosen.firstName || chosen.lastName) places.name = undefined;
  for (const field of ROSTER_FIELDS) {
    const column = chosen[field];
    if (column === undefined) continue;
    if (column > sheet.keys.length)
      throw invalidField(`${field}Column`, `must be at most ${sheet.keys.length} for this file`);
    places[field] = column === 0 ? undefined : column - 1;
  }
  const { keys } = sheet;
  return {
    sheet,
    places,
    isPlain: isPlain(keys),
    isOwnExport: OWN_EXPORTS.some((own) => own.every((key) => keys.includes(key))),
    hasFirstNames: EXPORTED.firstName.includes(withoutQuestion(keys[places.firstName ?? -1] ?? '')),
  };
}

/** Names the sheet in a refusal, if the workbook has several. */
const inSheet = ({ grid, otherSheets }: Sheet) =>
  otherSheets.length > 0 ? ` in the sheet “${grid.sheetName ?? ''}”` : '';

const noHeader = (sheet: Sheet) =>
  invalidField(
    'file',
    `has no header row${inSheet(sheet)}: it needs at least the columns Name and Email`,
  );

function guessPlace({ keys, sample, grid }: Sheet, field: RosterField): number | undefined {
  const plain = isPlain(keys);
  const asked = plain ? keys : keys.map(withoutQuestion);
  const hasOwnIds = !plain && HAS_OWN_IDS.some((key) => keys.includes(key));
  const placesOf = (known: string[]) =>
    shownFirst(
      grid,
      known.flatMap((key) => asked.flatMap((each, place) => (each === key ? place : []))),
    );
  const [place] = placesOf(headingsFor(field).filter((key) => !(hasOwnIds && key === 'id')));
  if (place !== undefined || field !== 'email') return place;
  return placesOf(LOGINS).find((login) => sample.some((record) => record[login]?.includes('@')));
}

/** A hidden column is read only if no column that is shown holds the same field. */
function shownFirst({ isHiddenColumn }: Grid, places: number[]): number[] {
  const shown = places.filter((place) => !isHiddenColumn?.(place));
  return shown.length > 0 ? shown : places;
}

/** Refuses a layout that lacks a column, or has two for a field where the admin has chosen neither. */
export function requireColumns(
  { sheet, places, isPlain, isOwnExport }: Layout,
  chosen: Partial<Record<RosterField, number>>,
  hasUsualTrack: boolean,
): void {
  const { keys, headerRow, grid } = sheet;
  const inHeader = (what: string, remedy = '') =>
    invalidField('file', `has ${what} in its header, row ${headerRow}${inSheet(sheet)}${remedy}`);
  if (knownIn(keys) < 2 && !Object.values(chosen).some(Boolean)) throw noHeader(sheet);
  if ((places.name ?? places.firstName ?? places.lastName) === undefined)
    throw inHeader('no Name column');
  if (places.email === undefined) throw inHeader('no Email column');
  if (places.track === undefined && !hasUsualTrack)
    throw inHeader('no Track column', ': choose a track for everyone in it');
  // A form that collects addresses often asks for one too, and the collected one comes first.
  const doubled = ROSTER_FIELDS.find((field) => {
    const place = places[field];
    if (place === undefined || chosen[field] !== undefined || field === 'cohort') return false;
    if (field === 'email' && !isPlain && keys[0] === 'timestamp') return false;
    const twins = keys.flatMap((key, other) => (key === keys[place] ? other : []));
    return shownFirst(grid, twins).length > 1;
  });
  // In an export, the guild's own columns come before the answers to an event's questions.
  if (doubled && !isOwnExport) throw inHeader(`two ${ROSTER_LABELS[doubled]} columns`);
}

const MOST_HEADINGS_SHOWN = 200;

export const columnsShape = z
  .object({
    sheet: z.string().nullable().describe('The sheet that was read. Null for a text file'),
    otherSheets: z
      .array(z.string())
      .describe('Not read: send one as `sheet`. Hidden and empty ones are left out'),
    headerRow: z.int(),
    headings: z.array(z.string()).describe(`The first ${MOST_HEADINGS_SHOWN}`),
    taken: z
      .array(
        z.object({
          field: z.enum(ROSTER_FIELDS),
          column: z.int().describe('Counted from 1'),
          heading: z.string(),
        }),
      )
      .describe('Which column was taken for what'),
  })
  .meta({ id: 'RosterColumns' });
type RosterColumns = z.infer<typeof columnsShape>;

export function toColumns({ sheet, places }: Layout): RosterColumns {
  const { grid, otherSheets, headerRow, headings } = sheet;
  const shown = (heading = '') => clip(heading.trim(), 60);
  return {
    sheet: grid.sheetName ?? null,
    otherSheets,
    headerRow,
    headings: headings.slice(0, MOST_HEADINGS_SHOWN).map((heading) => shown(heading)),
    taken: ROSTER_FIELDS.flatMap((field) => {
      const place = places[field];
      return place === undefined
        ? []
        : { field, column: place + 1, heading: shown(headings[place]) };
    }),
  };
}
