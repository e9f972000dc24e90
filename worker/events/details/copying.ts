import { eq, getTableColumns, sql } from 'drizzle-orm';
import type { SQLiteColumn, SQLiteTable } from 'drizzle-orm/sqlite-core';
import { Hono } from 'hono';
import { eventQuests, quizzes } from '../../../drizzle/companion.ts';
import { contests } from '../../../drizzle/contests.ts';
import { venues } from '../../../drizzle/events.ts';
import { feedbackForms } from '../../../drizzle/feedback.ts';
import { requireConfirmed } from '../../accounts/user.ts';
import { signedIn } from '../../accounts/viewer.ts';
import { insertFrom } from '../../platform/database/bulk.ts';
import { commit } from '../../platform/database/commit.ts';
import { describe } from '../../platform/http/operation.ts';
import { freshId, newId } from '../../platform/ids.ts';
import { blankable } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { eventAnswer } from '../event.ts';
import { changedEvent, EVENT } from '../organising.ts';
import { requirePowerToChange } from '../permissions.ts';
import { saveQuestionSet } from '../questions/question-sets.ts';
import { keyOf, readEvent } from '../viewed-event.ts';
import { addEvent } from './creating.ts';
import { detailFields, scheduleOf, slugField, yearField } from './details.ts';

export const copyingRoutes = new Hono<Scoped>().post(
  `${EVENT}/copy`,
  describe('Make a draft with the same questions, badges, forms and venues, and lead it', {
    201: eventAnswer,
  }),
  signedIn,
  jsonBody(
    detailFields.pick({ startsAt: true, endsAt: true }).extend({
      year: yearField,
      id: blankable(slugField).describe('For a second one in the same year'),
    }),
  ),
  async (c) => {
    const [{ db, now }, { viewer }] = [c.env, c.var];
    const { id, year, ...times } = c.req.valid('json');
    const name = c.req.param();
    const itsForms = db
      .select()
      .from(feedbackForms)
      .where(eq(feedbackForms.eventKey, keyOf(name)));
    const [original, forms] = await readEvent(c, name, itsForms);
    requirePowerToChange(original, 'edit');
    requireConfirmed(viewer, 'create an event');
    const [key, slug] = [newId(now), id ?? original.slug];
    const copy = (table: SQLiteTable & { eventKey: SQLiteColumn }, columns: object) =>
      insertFrom(
        db,
        table,
        { ...columns, eventKey: key },
        sql`${table} where ${eq(table.eventKey, original.key)}`,
      );
    const { enabled, teamSize, rubric, market } = contests;
    const event = await commit(
      c.env,
      [
        ...addEvent(c.env, viewer, {
          ...scheduleOf({ ...times, timeZone: original.timeZone }),
          key,
          slug,
          year,
          name: original.name,
          description: original.description,
          capacity: original.capacity,
          membersOnly: original.membersOnly,
          requiresApproval: original.requiresApproval,
          verifiedProgressOnly: original.verifiedProgressOnly,
          questions: original.questions,
        }),
        ...forms.flatMap(({ formType, enabled, questions }) => [
          saveQuestionSet(c.env, { eventKey: key, name: formType, questions }),
          db.insert(feedbackForms).values({ eventKey: key, formType, enabled, questions }),
        ]),
        copy(venues, { ...getTableColumns(venues), id: freshId }),
        copy(eventQuests, { quests: eventQuests.quests }),
        copy(quizzes, getTableColumns(quizzes)),
        copy(contests, { enabled, teamSize, rubric, market }),
      ],
      changedEvent(c.env, viewer, key),
    );
    return c.json({ event }, 201);
  },
);
