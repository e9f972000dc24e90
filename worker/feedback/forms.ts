import { sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { feedbackForms } from '../../drizzle/feedback.ts';
import { FORM_TYPES } from '../../drizzle/vocabulary.ts';
import { anyone, signedIn } from '../accounts/viewer.ts';
import { eventShape, toEvent } from '../events/event.ts';
import { EVENT, organising } from '../events/organising.ts';
import { requirePower } from '../events/permissions.ts';
import {
  guardSameQuestions,
  questionsSeen,
  questionsVersionField,
  replacesVersionField,
  saveQuestionSet,
  selectQuestionSet,
} from '../events/questions/question-sets.ts';
import { MOST_QUESTIONS, questionList, questionShape } from '../events/questions/questions.ts';
import { keyOf, readEvent, type ViewedEvent } from '../events/viewed-event.ts';
import { commit } from '../platform/database/commit.ts';
import { describe } from '../platform/http/operation.ts';
import { imageUrlOf } from '../platform/images/images.ts';
import { jsonBody, queryString } from '../platform/input/validation.ts';
import type { Scoped } from '../platform/scope.ts';
import {
  FORM,
  formOf,
  formTypeIn,
  RATING,
  selectForms,
  withoutRating,
  type FeedbackForm,
} from './form.ts';

const formShape = z.object({
  formType: z.enum(FORM_TYPES),
  enabled: z.boolean(),
  available: z.boolean(),
  questions: z.array(questionShape),
  questionsVersion: z.string(),
});

const publicFormShape = formShape
  .extend({
    event: eventShape.pick({ id: true, year: true, name: true, description: true, imageUrl: true }),
  })
  .meta({ id: 'FeedbackForm' });
export type PublicForm = z.infer<typeof publicFormShape>;

const edit = z.object({
  replacesVersion: replacesVersionField,
  enabled: z.boolean(),
  questions: questionList
    .transform((given) => [RATING, ...withoutRating(given)])
    .refine(
      ({ length }) => length <= MOST_QUESTIONS,
      `must have at most ${MOST_QUESTIONS} entries, the overall rating among them`,
    )
    .describe('The overall rating is put first, as it is, whether or not it is sent'),
});

export const formRoutes = new Hono<Scoped>()
  .get(
    `${EVENT}/feedback`,
    describe("Read both of an event's feedback forms", {
      200: z.object({ event: eventShape, forms: z.array(formShape) }),
    }),
    signedIn,
    async (c) => {
      const { db, now } = c.env;
      const name = c.req.param();
      const [event, stored] = await readEvent(c, name, selectForms(db, keyOf(name)));
      requirePower(event, 'feedback');
      return c.json({
        event: toEvent(event, now),
        forms: FORM_TYPES.map((formType) => toForm(formOf(event.key, formType, stored))),
      });
    },
  )
  .get(
    FORM,
    describe('Read a feedback form', { 200: publicFormShape }),
    anyone,
    queryString(z.object({ questionsVersion: questionsVersionField })),
    async (c) => {
      const { db } = c.env;
      const path = c.req.param();
      const formType = formTypeIn(path);
      const [event, stored, earlier] = await readEvent(
        c,
        path,
        selectForms(db, keyOf(path)),
        selectQuestionSet(db, c.req.valid('query').questionsVersion),
      );
      return c.json({
        event: headerOf(event),
        ...toForm(formOf(event.key, formType, stored), earlier),
      });
    },
  )
  .put(
    FORM,
    describe('Replace a feedback form. Answers already given stay under what they were asked', {
      200: publicFormShape,
    }),
    signedIn,
    organising('feedback'),
    jsonBody(edit),
    async (c) => {
      const [{ db }, { event }] = [c.env, c.var];
      const formType = formTypeIn(c.req.param());
      const { replacesVersion, ...set } = c.req.valid('json');
      const row = { eventKey: event.key, formType, ...set };
      const present = sql`(select ${feedbackForms.questions} from ${feedbackForms}
        where ${feedbackForms.eventKey} = ${event.key} and ${feedbackForms.formType} = ${formType})`;
      const stored = await commit(
        c.env,
        [
          ...guardSameQuestions(set.questions, replacesVersion, present),
          saveQuestionSet(c.env, { eventKey: event.key, name: formType, questions: set.questions }),
          db
            .insert(feedbackForms)
            .values(row)
            .onConflictDoUpdate({ target: [feedbackForms.eventKey, feedbackForms.formType], set }),
        ],
        selectForms(db, event.key),
      );
      return c.json({ event: headerOf(event), ...toForm(formOf(event.key, formType, stored)) });
    },
  );

const headerOf = ({ slug, year, name, description, imageKey }: ViewedEvent) => ({
  id: slug,
  year,
  name,
  description,
  imageUrl: imageUrlOf(imageKey),
});

const toForm = (form: FeedbackForm, earlier: Parameters<typeof questionsSeen>[1] = []) => ({
  formType: form.name,
  enabled: form.enabled,
  available: form.available,
  ...questionsSeen(form, earlier),
});
