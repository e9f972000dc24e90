import { Hono } from 'hono';
import * as z from 'zod';
import { allow, refusesApiKeys } from '../../accounts/viewer.ts';
import { audit } from '../../platform/audit.ts';
import { commit, retryOnRace } from '../../platform/database/commit.ts';
import { readGuildRules } from '../../platform/guild-settings/guild-rules.ts';
import { describe } from '../../platform/http/operation.ts';
import { blankable, digits } from '../../platform/input/fields.ts';
import { parseOrRefuse, queryString } from '../../platform/input/validation.ts';
import {
  columnsShape,
  layOut,
  requireColumns,
  ROSTER_FIELDS,
  toColumns,
} from '../../platform/rosters/columns.ts';
import {
  flagField,
  rosterFileOf,
  rosterUpload,
  rowNotesShape,
  sheetField,
  type RowNote,
} from '../../platform/rosters/upload.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { CORRECTABLE } from '../corrections.ts';
import { writeEnrolments } from '../enrolment-writes.ts';
import { changesOf, ENROLMENT_OUTCOMES, type Enrolment } from '../enrolment.ts';
import { cohortField, trackField } from '../student.ts';
import { decide, type Accepted } from './deciding.ts';
import { readRoster } from './rows.ts';

const ROWS_A_BATCH = 1000;
const ROWS_SHOWN = 100;

const resultShape = z.object({
  created: z.int().describe('New accounts'),
  updated: z.int().describe('Existing accounts that were linked, or whose details changed'),
  unchanged: z.int(),
  refused: rowNotesShape,
  leftOut: rowNotesShape.describe("Rows that repeat another, are hidden, or are not a student's"),
  keptCorrections: z
    .array(
      z.object({
        row: z.int(),
        name: z.string(),
        field: z.enum(CORRECTABLE),
        stored: z.string().nullable(),
        given: z.string(),
      }),
    )
    .describe("Where an admin's correction stays, though the file says otherwise"),
  deleted: z
    .array(z.object({ row: z.int(), name: z.string(), email: z.string() }))
    .describe('Students whose accounts were deleted. Without `enrolDeleted` they are refused'),
  columns: columnsShape,
  students: z
    .array(
      z.object({
        row: z.int(),
        outcome: z.enum(ENROLMENT_OUTCOMES),
        bootcampStudentId: z.string().describe('Empty until the bootcamp has given one'),
        name: z.string().describe('As stored, which is their own if they have set it'),
        email: z.string(),
        bootcampTrack: z.string(),
        bootcampWeek: z.int().optional(),
        cohort: z.string().optional(),
        replaces: z
          .array(z.string())
          .describe('The name, id, track or cohort that an update overwrites'),
      }),
    )
    .describe(`The first ${ROWS_SHOWN} accepted rows`),
});
export type RosterResult = z.infer<typeof resultShape>;

const column = blankable(digits(0, 20_000)).describe(
  'The column to take, counted from 1. 0 is none, and left out the header decides',
);

const columnsQuery = z.object({
  sheet: sheetField,
  idColumn: column,
  nameColumn: column,
  firstNameColumn: column,
  lastNameColumn: column,
  emailColumn: column,
  trackColumn: column,
  weekColumn: column,
  cohortColumn: column,
});

const chosenIn = (query: z.infer<typeof columnsQuery>) =>
  Object.fromEntries(ROSTER_FIELDS.map((field) => [field, query[`${field}Column`]]));

export const rosterRoutes = new Hono<Scoped>()
  .post(
    '/admin/roster',
    describe("Enrol the students in a CSV, .xlsx or .ods file, by the webhook's rules", {
      200: resultShape,
    }),
    allow('ADMIN'),
    refusesApiKeys,
    rosterUpload,
    queryString(
      columnsQuery.extend({
        dryRun: flagField,
        overwriteCorrections: flagField.describe(
          "Replace what an admin has corrected with the file's",
        ),
        enrolDeleted: flagField.describe('Enrol again the students whose accounts were deleted'),
        track: blankable(z.string()).describe('For rows that name none'),
        cohort: cohortField.describe('For rows that name none'),
      }),
    ),
    async (c) => {
      const query = c.req.valid('query');
      const chosen = chosenIn(query);
      const layout = await layOut(await rosterFileOf(c), chosen, query.sheet);
      const rules = await readGuildRules(c.env);
      const onlyTrack = rules.bootcampTracks.length === 1 ? rules.bootcampTracks[0] : undefined;
      const { track = onlyTrack } = parseOrRefuse(
        z.object({ track: trackField(rules).optional() }),
        query,
      );
      requireColumns(layout, chosen, track !== undefined);
      const { listed, refused, leftOut } = readRoster(layout, rules, { ...query, track });

      const accepted: Accepted[] = [];
      const deleted: RosterResult['deleted'] = [];
      for (let start = 0; start < listed.length; start += ROWS_A_BATCH) {
        const some = listed.slice(start, start + ROWS_A_BATCH);
        const part = await retryOnRace(async () => {
          const decided = await decide(c.env, some, accepted, query);
          if (!query.dryRun) await apply(c.env, c.var.viewer, decided.accepted);
          return decided;
        });
        accepted.push(...part.accepted);
        refused.push(...part.refused);
        leftOut.push(...part.leftOut);
        deleted.push(...part.deleted);
      }
      return c.json({
        ...tally(accepted),
        refused: refused.sort(byRow),
        leftOut: leftOut.sort(byRow),
        keptCorrections: accepted.flatMap(keptIn),
        deleted,
        columns: toColumns(layout),
        students: accepted.slice(0, ROWS_SHOWN).map(toShown),
      });
    },
  )
  .post(
    '/admin/roster/columns',
    describe("Read a roster's header alone, even if it lacks a column. Nothing is saved", {
      200: z.object({ columns: columnsShape }),
    }),
    allow('ADMIN'),
    rosterUpload,
    queryString(columnsQuery),
    async (c) => {
      const query = c.req.valid('query');
      const layout = await layOut(await rosterFileOf(c), chosenIn(query), query.sheet);
      return c.json({ columns: toColumns(layout) });
    },
  );

async function apply(scope: Scope, admin: { id: string }, accepted: Accepted[]): Promise<void> {
  const { created, updated } = tally(accepted);
  if (created + updated === 0) return;
  await commit(scope, [
    ...writeEnrolments(scope, accepted, admin),
    ...audit(scope, admin, {
      action: 'ROSTER_IMPORTED',
      subject: { type: 'GUILD', id: 'roster', name: 'a roster' },
      after: { newStudents: created, updatedStudents: updated },
    }),
  ]);
}

function tally(accepted: Accepted[]) {
  const count = (...outcomes: Enrolment['outcome'][]) =>
    accepted.filter(({ outcome }) => outcomes.includes(outcome)).length;
  return {
    created: count('CREATED'),
    updated: count('LINKED', 'UPDATED'),
    unchanged: count('UNCHANGED'),
  };
}

const byRow = (one: RowNote, other: RowNote) => one.row - other.row;

function toShown(accepted: Accepted) {
  const { row, outcome, name, student, holder, update } = accepted;
  const cohort =
    update && student.cohort ? (update.cohort ?? holder?.bootcamp?.cohort) : student.cohort;
  return {
    replaces:
      outcome === 'UPDATED'
        ? Object.values(changesOf(accepted)).flatMap(({ from }) => (from ? String(from) : []))
        : [],
    row,
    outcome,
    bootcampStudentId:
      (update ?? student).bootcampStudentId ?? holder?.bootcamp?.bootcampStudentId ?? '',
    name,
    email: student.email,
    bootcampTrack: student.bootcampTrack,
    bootcampWeek: student.bootcampWeek,
    cohort: cohort ?? undefined,
  };
}

const keptIn = ({ row, name, update }: Accepted) =>
  update?.kept.map((each) => ({ row, name, ...each })) ?? [];
