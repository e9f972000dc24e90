import { Hono } from 'hono';
import * as z from 'zod';
import { STAFF } from '../accounts/user.ts';
import { allow } from '../accounts/viewer.ts';
import { filePrefixOf, readBranding } from '../platform/guild-settings/branding.ts';
import { describe } from '../platform/http/operation.ts';
import { choice } from '../platform/input/fields.ts';
import { queryString } from '../platform/input/validation.ts';
import type { Scoped } from '../platform/scope.ts';
import { CSV, csvDownload } from '../platform/sheets/csv-out.ts';
import { figuresShape, loadFigures, type Figures } from './figures.ts';

const HEADINGS: { [Chart in keyof Figures]: Record<keyof Figures[Chart][number], string> } = {
  timeInState: {
    status: 'State',
    stays: 'Stays',
    medianHours: 'Median hours',
    meanHours: 'Mean hours',
  },
  firstPass: { month: 'Month', count: 'Passed first time', total: 'Reviewed', rate: 'Rate' },
  revisions: { month: 'Month', count: 'Changes requested', total: 'Answered', rate: 'Rate' },
  cohorts: {
    month: 'Enrolled in',
    students: 'Students',
    tutorialsDone: 'Both tutorials',
    firstQuestDone: 'A real quest',
    graduated: 'Graduated',
    cohort: 'Cohort',
  },
};

export const insightRoutes = new Hono<Scoped>()
  .get(
    '/insight',
    describe("The guild's figures, for staff", { 200: figuresShape }),
    allow(...STAFF),
    async (c) => c.json(await loadFigures(c.env)),
  )
  .get(
    '/insight.csv',
    describe("One chart's figures, as a spreadsheet", { 200: CSV }),
    allow(...STAFF),
    queryString(z.object({ chart: choice(['timeInState', 'firstPass', 'revisions', 'cohorts']) })),
    async (c) => {
      const { chart } = c.req.valid('query');
      const [figures, branding] = await Promise.all([loadFigures(c.env), readBranding(c.env)]);
      const rows: Record<string, string | number | null>[] = figures[chart];
      // The cohort column appears only if a cohort is named, so other guilds' files keep their columns.
      const columns = Object.entries(HEADINGS[chart]).filter(
        ([field]) => field !== 'cohort' || rows.some(({ cohort }) => cohort),
      );
      return csvDownload(c, `${filePrefixOf(branding)}-${chart}`, [
        columns.map(([, heading]) => heading),
        ...rows.map((row) => columns.map(([field]) => row[field] ?? null)),
      ]);
    },
  );
