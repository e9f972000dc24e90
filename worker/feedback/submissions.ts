import { and, count, desc, eq, getTableColumns, lt, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { questionSets } from '../../drizzle/events.ts';
import { feedbackSubmissions } from '../../drizzle/feedback.ts';
import type { FormType } from '../../drizzle/vocabulary.ts';
import { signedIn } from '../accounts/viewer.ts';
import { eventShape, toEvent } from '../events/event.ts';
import { requirePower } from '../events/permissions.ts';
import { labelAnswers, labelledAnswersShape, responsesShape } from '../events/questions/answers.ts';
import { answerColumns, selectAnsweredSets } from '../events/questions/question-sets.ts';
import { keyOf, readEvent } from '../events/viewed-event.ts';
import type { Database } from '../platform/database/drizzle.ts';
import { describe } from '../platform/http/operation.ts';
import { nextCursorShape, pageQuery, pastCursor, toPage } from '../platform/http/paging.ts';
import { instant } from '../platform/input/fields.ts';
import { queryString } from '../platform/input/validation.ts';
import type { Scoped } from '../platform/scope.ts';
import { CSV, csvDownload, inChunks } from '../platform/sheets/csv-out.ts';
import { FORM, formOf, formTypeIn, selectForms } from './form.ts';

const submissionShape = z
  .object({
    id: z.uuid(),
    respondentName: z.string().nullable(),
    respondentEmail: z.string().nullable(),
    responses: responsesShape,
    answers: labelledAnswersShape,
    createdAt: instant,
  })
  .meta({ id: 'FeedbackSubmission' });

export const isForForm = (eventKey: string | SQL, formType: FormType) =>
  and(eq(feedbackSubmissions.eventKey, eventKey), eq(feedbackSubmissions.formType, formType));

export const selectCount = (db: Database, where: SQL | undefined) =>
  db.select({ count: count() }).from(feedbackSubmissions).where(where);

export const selectAnswered = (db: Database, eventKey: SQL, formType: FormType) =>
  selectAnsweredSets(
    db,
    eventKey,
    feedbackSubmissions.questionsVersion,
    eq(feedbackSubmissions.formType, formType),
  );

export const submissionRoutes = new Hono<Scoped>()
  .get(
    `${FORM}/submissions`,
    describe("List a form's submissions, newest first", {
      200: z.object({
        event: eventShape,
        submissions: z.array(submissionShape),
        count: z.int(),
        nextCursor: nextCursorShape,
      }),
    }),
    signedIn,
    queryString(pageQuery),
    async (c) => {
      const { db, now } = c.env;
      const [path, page] = [c.req.param(), c.req.valid('query')];
      const isListed = isForForm(keyOf(path), formTypeIn(path));
      const [event, found, [total]] = await readEvent(
        c,
        path,
        db
          .select({ ...getTableColumns(feedbackSubmissions), questions: questionSets.questions })
          .from(feedbackSubmissions)
          .innerJoin(questionSets, eq(questionSets.version, feedbackSubmissions.questionsVersion))
          .where(and(isListed, pastCursor(feedbackSubmissions.number, page)))
          .orderBy(desc(feedbackSubmissions.number))
          .limit(page.limit + 1),
        selectCount(db, isListed),
      );
      requirePower(event, 'feedback');
      const { rows, nextCursor } = toPage(found, page, ({ number }) => number);
      const submissions = rows.map(
        ({ id, respondentName, respondentEmail, responses, questions, createdAt }) => ({
          id,
          respondentName,
          respondentEmail,
          responses,
          answers: labelAnswers(questions, responses),
          createdAt,
        }),
      );
      return c.json({
        event: toEvent(event, now),
        submissions,
        count: total?.count ?? 0,
        nextCursor,
      });
    },
  )
  .get(
    `${FORM}/submissions.csv`,
    describe('The same, as a spreadsheet', { 200: CSV }),
    signedIn,
    async (c) => {
      const { db } = c.env;
      const path = c.req.param();
      const formType = formTypeIn(path);
      const [event, stored, sets] = await readEvent(
        c,
        path,
        selectForms(db, keyOf(path)),
        selectAnswered(db, keyOf(path), formType),
      );
      requirePower(event, 'feedback');
      const answers = answerColumns(formOf(event.key, formType, stored).questions, sets);
      const rows = inChunks<typeof feedbackSubmissions.$inferSelect>(
        (limit, last) =>
          db
            .select()
            .from(feedbackSubmissions)
            .where(
              and(
                isForForm(event.key, formType),
                last && lt(feedbackSubmissions.number, last.number),
              ),
            )
            .orderBy(desc(feedbackSubmissions.number))
            .limit(limit),
        (row) => [row.createdAt, row.respondentName, row.respondentEmail, ...answers.cellsOf(row)],
      );
      return csvDownload(
        c,
        `${event.slug}-${event.year}-${formType}-feedback`,
        [['Submitted at', 'Name', 'Email', ...answers.headings]],
        rows,
      );
    },
  );
