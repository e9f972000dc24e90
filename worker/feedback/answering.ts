import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { feedbackSubmissions } from '../../drizzle/feedback.ts';
import { anyone } from '../accounts/viewer.ts';
import { responsesShape, responsesTo } from '../events/questions/answers.ts';
import {
  questionsSeen,
  questionsVersionField,
  selectQuestionSet,
} from '../events/questions/question-sets.ts';
import { keyOf, readEvent } from '../events/viewed-event.ts';
import { commit, onlyRow } from '../platform/database/commit.ts';
import { forbidden } from '../platform/errors.ts';
import { readIfRepeat, recordOfRequest } from '../platform/http/idempotency.ts';
import { describe } from '../platform/http/operation.ts';
import { email } from '../platform/input/email-address.ts';
import { blankable, optionalText } from '../platform/input/fields.ts';
import { parseOrRefuse, unparsedBody } from '../platform/input/validation.ts';
import { spendOnPublicForm } from '../platform/rate-limits/rate-limit.ts';
import type { Scoped } from '../platform/scope.ts';
import { FORM, formOf, formTypeIn, selectForms } from './form.ts';

const whichQuestions = z.object({ questionsVersion: questionsVersionField });

const respondent = z.object({
  respondentName: optionalText(120),
  respondentEmail: blankable(email),
});

export const answeringRoutes = new Hono<Scoped>().post(
  FORM,
  describe('Give feedback, with no sign-in', { 201: z.object({ id: z.uuid() }) }),
  anyone,
  unparsedBody(respondent.extend({ ...whichQuestions.shape, responses: responsesShape })),
  async (c) => {
    const { db, now } = c.env;
    const [path, body] = [c.req.param(), c.req.valid('json')];
    const formType = formTypeIn(path);
    const seen = parseOrRefuse(whichQuestions, body).questionsVersion;
    const id = crypto.randomUUID();
    const record = recordOfRequest(c, id);
    const posted = db
      .select({ id: feedbackSubmissions.id })
      .from(feedbackSubmissions)
      .where(eq(feedbackSubmissions.id, record.id));
    const [event, stored, earlier, [first]] = await readEvent(
      c,
      path,
      selectForms(db, keyOf(path)),
      selectQuestionSet(db, seen),
      posted,
    );
    if (first) return c.json(first, 201);
    const form = formOf(event.key, formType, stored);
    if (!form.available)
      throw forbidden(
        'Feedback is not available: the organisers have not opened this form, or have closed it.',
        'FEEDBACK_UNAVAILABLE',
      );

    // A form that held only the rating was never open, so nobody can have seen that version.
    const couldBeSeen = earlier.filter((set) => set.questions.length > 1);
    const { questions, questionsVersion } = questionsSeen(form, couldBeSeen);
    const fields = z.object({ responses: responsesTo(questions), ...respondent.shape });
    const given = parseOrRefuse(fields, { responses: null, ...body });
    await spendOnPublicForm(c, c.env, 'feedback forms');

    const submission = {
      ...given,
      id,
      eventKey: event.key,
      formType,
      questionsVersion,
      createdAt: now,
    };
    const writes = [db.insert(feedbackSubmissions).values(submission), ...record.remember];
    return c.json(onlyRow(await commit(c.env, writes, posted).catch(readIfRepeat(posted))), 201);
  },
);
