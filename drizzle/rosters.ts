import { index, sqliteTable, text } from 'drizzle-orm/sqlite-core';

/** People whom an import must not add again without asking. See worker/platform/rosters/marks.ts. */
export const importMarks = sqliteTable(
  'import_marks',
  {
    /** A keyed hash, so that the row identifies nobody. */
    seal: text('seal').primaryKey(),
    createdAt: text('created_at').notNull(),
  },
  (t) => [index('import_marks_age').on(t.createdAt)],
);
