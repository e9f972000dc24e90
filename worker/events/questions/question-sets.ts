import { and, desc, eq, sql, type SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import * as z from 'zod';
import type { Question, Responses } from '../../../drizzle/documents.ts';
import { events, questionSets } from '../../../drizzle/events.ts';
import { feedbackForms, feedbackSubmissions } from '../../../drizzle/feedback.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guard, type Guard } from '../../platform/database/guards.ts';
import { sweep } from '../../platform/database/sweep.ts';
import { conflict } from '../../platform/errors.ts';
import { blankable } from '../../platform/input/fields.ts';
import type { Scope } from '../../platform/scope.ts';
import { sha256 } from '../../platform/secrets.ts';
import type { Cells } from '../../platform/sheets/csv-out.ts';
import { after, DAY } from '../../platform/time.ts';
import { answerTo, wordingOf } from './answers.ts';

/** One of an event's forms. Its name keeps the versions of two forms apart. */
export interface QuestionForm {
  eventKey: string;
  name: string;
  questions: Question[];
}

export const questionsVersionField = blankable(z.string().max(100)).describe(
  'The questionsVersion that the form was drawn from. The answers are then judged and kept by those questions, even if they have been edited since',
);

export const replacesVersionField = blankable(z.string().max(100)).describe(
  'The questionsVersion that the edit started from. If someone has saved other questions since, it is refused',
);

export const versionOf = ({ eventKey, name, questions }: QuestionForm): string =>
  `${name}-${sha256(JSON.stringify([eventKey, questions])).slice(0, 24)}`;

/**
 * Fails the batch unless the `stored` questions are those of the `version` that the edit began with,
 * or already equal the new ones.
 */
export function guardSameQuestions(
  questions: Question[],
  version: string | undefined,
  stored: SQL,
): Guard[] {
  if (!version) return [];
  const own = JSON.stringify(questions);
  const began = sql`(select began.questions from ${questionSets} as began where began.version = ${version})`;
  return [
    guard('same_questions', sql`coalesce(${stored}, ${own}) in (${own}, ${began})`, () =>
      conflict(
        'QUESTIONS_CHANGED',
        'Someone else has saved other questions since you began. Nothing of yours is saved yet.',
      ),
    ),
  ];
}

export const saveQuestionSet = ({ db, now }: Scope, form: QuestionForm): Statement =>
  db
    .insert(questionSets)
    .values({
      version: versionOf(form),
      eventKey: form.eventKey,
      questions: form.questions,
      createdAt: now,
    })
    .onConflictDoNothing();

export const selectQuestionSet = (db: Database, version = '') =>
  db.select().from(questionSets).where(eq(questionSets.version, version));

/**
 * The questions that someone saw: the earlier set that they named, if it belongs to this form, or
 * else the current set.
 */
export function questionsSeen(form: QuestionForm, [named]: (typeof questionSets.$inferSelect)[]) {
  const earlier = named && { ...form, questions: named.questions };
  const seen = earlier && versionOf(earlier) === named.version ? earlier : form;
  return { questions: seen.questions, questionsVersion: versionOf(seen) };
}

/** The question sets that have answers in a table, newest first. `answered` is that table's version column. */
export const selectAnsweredSets = (
  db: Database,
  ofEvent: SQL,
  answered: SQLiteColumn,
  where?: SQL,
) =>
  db
    .select({ version: questionSets.version, questions: questionSets.questions })
    .from(questionSets)
    .where(
      and(
        eq(questionSets.eventKey, ofEvent),
        sql`exists (select 1 from ${answered.table} where ${and(eq(answered, questionSets.version), where)})`,
      ),
    )
    .orderBy(desc(questionSets.createdAt));

type AnsweredSets = { version: string; questions: Question[] }[];

/**
 * A key that is equal for two questions whose answers can be counted together. It leaves out the
 * choices, since an answer stores the text that was chosen.
 */
export const meaningOf = (question: Question): string =>
  JSON.stringify([question.questionId, question.type, wordingOf(question)]);

/** Today's questions, then each earlier wording that has answers. */
export function questionsEverAsked(present: Question[], sets: AnsweredSets): Question[] {
  const asked = new Map<string, Question>();
  for (const question of [...present, ...sets.flatMap(({ questions }) => questions)])
    if (!asked.has(meaningOf(question))) asked.set(meaningOf(question), question);
  return [...asked.values()];
}

/** A spreadsheet's columns for answers, each under what was asked at the time. */
export function answerColumns(present: Question[], sets: AnsweredSets) {
  const asked = questionsEverAsked(present, sets);
  const meanings = asked.map(meaningOf);
  const bySet = new Map(
    [{ version: '', questions: present }, ...sets].map(({ version, questions }) => {
      const own = new Map(questions.map((question) => [meaningOf(question), question]));
      return [version, meanings.map((meaning) => own.get(meaning))];
    }),
  );
  return {
    headings: asked
      .map(wordingOf)
      .map((heading, index, all) =>
        index >= present.length && all.indexOf(heading) < index
          ? `${heading} (no longer asked)`
          : heading,
      ),
    cellsOf: (row: { questionsVersion: string; responses: Responses }): Cells =>
      // Today's set may get its first answer while the file is being read.
      (bySet.get(row.questionsVersion) ?? bySet.get('') ?? []).map((question) => {
        const answer = question && answerTo(question, row.responses);
        return Array.isArray(answer) ? answer.join('\n') : (answer ?? null);
      }),
  };
}

/**
 * Deletes question sets that no form uses and nobody answered. It waits 30 days, in case a page was
 * left open. A set that is still there after 37 days is in use, so older sets are not checked
 * again.
 */
export const sweepQuestionSets = ({ db, now }: Scope): Statement =>
  sweep(
    db,
    questionSets,
    sql`${questionSets.createdAt} between ${after(now, -37 * DAY)} and ${after(now, -30 * DAY)}
      and not exists (select 1 from ${events} where ${events.key} = ${questionSets.eventKey} and ${events.questions} = ${questionSets.questions})
      and not exists (select 1 from ${feedbackForms} where ${feedbackForms.eventKey} = ${questionSets.eventKey} and ${feedbackForms.questions} = ${questionSets.questions})
      and not exists (select 1 from ${registrations} where ${registrations.questionsVersion} = ${questionSets.version})
      and not exists (select 1 from ${feedbackSubmissions} where ${feedbackSubmissions.questionsVersion} = ${questionSets.version})`,
  );

/** The feedback forms that an event has open. */
export const selectOpenForms = (db: Database, eventKey: SQL) =>
  db
    .select({ formType: feedbackForms.formType })
    .from(feedbackForms)
    .where(and(eq(feedbackForms.eventKey, eventKey), eq(feedbackForms.available, true)));
