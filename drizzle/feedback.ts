import { sql } from 'drizzle-orm';
import { index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import type { Question, Responses } from './documents.ts';
import { eventReference, lastingEventReference, questionSets } from './events.ts';
import { FORM_TYPES } from './vocabulary.ts';

/** A form with no row is disabled, and has only the rating question. */
export const feedbackForms = sqliteTable(
  'feedback_forms',
  {
    eventKey: eventReference(),
    formType: text('form_type', { enum: FORM_TYPES }).notNull(),
    enabled: integer('enabled', { mode: 'boolean' }).notNull(),
    questions: text('questions', { mode: 'json' }).$type<Question[]>().notNull(),
    /** When guests were mailed to fill it in. */
    askedAt: text('asked_at'),
    /** Enabled, and with a question besides the rating. */
    available: integer('available', { mode: 'boolean' })
      .notNull()
      .generatedAlwaysAs(sql`enabled and json_array_length(questions) > 1`),
  },
  (t) => [primaryKey({ columns: [t.eventKey, t.formType] })],
);

export const feedbackSubmissions = sqliteTable(
  'feedback_submissions',
  {
    number: integer('number').primaryKey({ autoIncrement: true }),
    id: text('id').notNull(),
    eventKey: lastingEventReference(),
    formType: text('form_type', { enum: FORM_TYPES }).notNull(),
    respondentName: text('respondent_name'),
    respondentEmail: text('respondent_email'),
    questionsVersion: text('questions_version')
      .notNull()
      .references(() => questionSets.version),
    responses: text('responses', { mode: 'json' }).$type<Responses>().notNull(),
    /** No longer read: see `appliedWrites.recordId`. The column must still be filled. */
    postKey: text('post_key')
      .notNull()
      .unique()
      .$defaultFn(() => crypto.randomUUID()),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    index('feedback_submissions_id').on(t.id),
    index('feedback_submissions_form').on(t.eventKey, t.formType, t.number),
    index('feedback_submissions_questions').on(t.questionsVersion, t.formType),
    index('feedback_submissions_email').on(t.respondentEmail),
  ],
);
