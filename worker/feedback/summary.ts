import { count, desc, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import type { Question } from '../../drizzle/documents.ts';
import { questionSets } from '../../drizzle/events.ts';
import { feedbackSubmissions } from '../../drizzle/feedback.ts';
import type { FormType } from '../../drizzle/vocabulary.ts';
import { signedIn } from '../accounts/viewer.ts';
import { requirePower } from '../events/permissions.ts';
import { meaningOf, questionsEverAsked } from '../events/questions/question-sets.ts';
import { hasChoices, questionShape, stepsOf } from '../events/questions/questions.ts';
import { organisedKeyOf, readEvent } from '../events/viewed-event.ts';
import type { Database } from '../platform/database/drizzle.ts';
import { describe } from '../platform/http/operation.ts';
import type { Scoped } from '../platform/scope.ts';
import { FORM, formOf, formTypeIn, selectForms } from './form.ts';
import { isForForm, selectAnswered, selectCount } from './submissions.ts';

const MOST_QUOTED = 5;

const resultShape = questionShape.extend({
  current: z
    .boolean()
    .describe(
      'False for a wording that is no longer asked. It follows those that are, and may share its questionId with one',
    ),
  answered: z.int(),
  mean: z.number().optional(),
  distribution: z
    .record(z.string(), z.int())
    .optional()
    .describe('How many gave each number or choice'),
  latest: z
    .array(z.string())
    .optional()
    .describe(`For a written question, its ${MOST_QUOTED} newest answers`),
});
export type Result = z.infer<typeof resultShape>;

export const summaryRoutes = new Hono<Scoped>().get(
  `${FORM}/summary`,
  describe("Sum up a form's submissions, question by question", {
    200: z.object({ count: z.int(), available: z.boolean(), questions: z.array(resultShape) }),
  }),
  signedIn,
  async (c) => {
    const { db } = c.env;
    const path = c.req.param();
    const [key, formType] = [organisedKeyOf(path, c.var.viewer), formTypeIn(path)];
    const [event, stored, [total], sets, tallies, quotes] = await readEvent(
      c,
      path,
      selectForms(db, key),
      selectCount(db, isForForm(key, formType)),
      selectAnswered(db, key, formType),
      selectTallies(db, key, formType),
      selectQuotes(db, key, formType),
    );
    requirePower(event, 'feedback');

    const meanings = new Map(
      sets.flatMap(({ version, questions }) =>
        questions.map((each) => [`${version} ${each.questionId}`, meaningOf(each)] as const),
      ),
    );
    const byMeaning = <Row extends { version: string; questionId: string }>(rows: Row[]) =>
      Map.groupBy(rows, ({ version, questionId }) => meanings.get(`${version} ${questionId}`));
    const [tallied, quoted] = [byMeaning(tallies), byMeaning(quotes)];
    const { questions: present, available } = formOf(event.key, formType, stored);
    const questions = questionsEverAsked(present, sets)
      .map((question) => ({
        ...resultOf(question, tallied.get(meaningOf(question)) ?? []),
        latest: quoted
          .get(meaningOf(question))
          ?.slice(0, MOST_QUOTED)
          .map(({ answer }) => answer),
        current: present.includes(question),
      }))
      .filter(({ current, answered }) => current || answered > 0);
    return c.json({ count: total?.count ?? 0, available, questions });
  },
);

const IS_WRITTEN = sql`question.value ->> 'type' in ('SHORT_TEXT', 'LONG_TEXT')`;

/** How many gave each answer. Written answers are only counted, so that they stay in the database. */
function selectTallies(db: Database, eventKey: SQL, formType: FormType) {
  const { questionsVersion: version, responses } = feedbackSubmissions;
  const written = sql`select ${questionSets.version}, question.value ->> 'questionId' from ${questionSets}, json_each(${questionSets.questions}) as question
    where ${questionSets.eventKey} = ${eventKey} and ${IS_WRITTEN}`;
  const answer = sql<
    string | number | null
  >`iif((${version}, given.key) in (${written}), null, given.value)`.as('answer');
  return db
    .select({ version, questionId: sql<string>`given.key`, answer, count: count() })
    .from(feedbackSubmissions)
    .crossJoin(sql`json_each(${responses}) as given`)
    .where(isForForm(eventKey, formType))
    .groupBy(version, sql`given.key`, sql`answer`);
}

/** The newest few answers to each written question of each set, newest first. */
function selectQuotes(db: Database, eventKey: SQL, formType: FormType) {
  const { number, responses } = feedbackSubmissions;
  const path = sql`'$."' || (question.value ->> 'questionId') || '"'`;
  const newest = sql`select number from ${feedbackSubmissions} as earlier
    where earlier.questions_version = ${questionSets.version} and earlier.form_type = ${formType} and earlier.responses ->> (${path}) is not null
    order by number desc limit ${MOST_QUOTED}`;
  return db
    .select({
      version: questionSets.version,
      questionId: sql<string>`question.value ->> 'questionId'`,
      answer: sql<string>`${responses} ->> (${path})`,
    })
    .from(questionSets)
    .crossJoin(sql`json_each(${questionSets.questions}) as question`)
    .crossJoin(feedbackSubmissions)
    .where(
      sql`${questionSets.eventKey} = ${eventKey} and ${IS_WRITTEN} and ${number} in (${newest})`,
    )
    .orderBy(desc(number));
}

function resultOf(
  question: Question,
  tallies: { answer: string | number | null; count: number }[],
): Omit<Result, 'current'> {
  const { type, choices = [] } = question;
  const answered = tallies.reduce((sum, { count }) => sum + count, 0);
  if (type !== 'LINEAR_SCALE' && !hasChoices(type)) return { ...question, answered };

  // A choice that has since been removed keeps its count, after those that remain.
  const counts = new Map(
    (type === 'LINEAR_SCALE' ? stepsOf(question) : choices).map((each) => [String(each), 0]),
  );
  for (const { answer, count } of tallies)
    for (const each of type === 'CHECKBOXES'
      ? (JSON.parse(String(answer)) as string[])
      : [String(answer)])
      counts.set(each, (counts.get(each) ?? 0) + count);
  const hasMean = type === 'LINEAR_SCALE' && answered > 0;
  const mean = hasMean
    ? tallies.reduce((sum, { answer, count }) => sum + Number(answer) * count, 0) / answered
    : undefined;
  return { ...question, answered, mean, distribution: Object.fromEntries(counts) };
}
