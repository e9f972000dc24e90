import { and, count, desc, eq, not, or, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { profiles, quizAnswers, quizzes } from '../../../drizzle/companion.ts';
import { anyone, signedIn, takesTickets } from '../../accounts/viewer.ts';
import { eventShape, toEvent } from '../../events/event.ts';
import { EVENT, organising } from '../../events/organising.ts';
import { responsesShape, responsesTo } from '../../events/questions/answers.ts';
import { questionShape } from '../../events/questions/questions.ts';
import { keyOf, readEvent, type ViewedEvent } from '../../events/viewed-event.ts';
import { commit, onlyRow } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { notFound } from '../../platform/errors.ts';
import { isHidden } from '../../platform/hidden.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { blankable, oneLine } from '../../platform/input/fields.ts';
import { jsonBody, parseOrRefuse, unparsedBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { requireAttendance } from '../attendance.ts';
import { ensureProfile, selectOwnProfile } from '../profiles/profile.ts';
import { mixOf, mixShape, quizQuestionsOf, STATEMENTS, styleOf, styleShape } from './styles.ts';

const quizShape = z.object({
  enabled: z.boolean(),
  questions: z.array(questionShape),
  sides: z.record(z.string(), z.string()).describe('By question, the side that agreeing leans to'),
});

const wordingsField = z.object(
  Object.fromEntries(STATEMENTS.map(({ questionId }) => [questionId, blankable(oneLine(200))])),
);

const toQuiz = ({ enabled = false, wordings = {} }: Partial<typeof quizzes.$inferSelect> = {}) => ({
  enabled,
  questions: quizQuestionsOf(wordings),
  sides: Object.fromEntries(STATEMENTS.map(({ questionId, side }) => [questionId, side])),
});

const selectQuiz = (db: Database, eventKey: string | SQL) =>
  db.select().from(quizzes).where(eq(quizzes.eventKey, eventKey));

const isAnswerOf = (eventKey: string | SQL, userId: string) =>
  and(eq(quizAnswers.eventKey, eventKey), eq(quizAnswers.userId, userId));

export const quizRoutes = new Hono<Scoped>()
  .get(
    `${EVENT}/quiz`,
    describe("Read an event's quiz, one's own result and the room's mix", {
      200: z.object({
        event: eventShape,
        quiz: quizShape,
        responses: responsesShape,
        style: styleShape.nullable(),
        isShared: z.boolean().describe("The profile's `sharesQuiz`"),
        mix: mixShape,
      }),
    }),
    takesTickets,
    signedIn,
    async (c) => {
      const [{ db, now }, { viewer }] = [c.env, c.var];
      const name = c.req.param();
      const key = keyOf(name);
      const [event, [stored], [own], [profile], counted] = await readEvent(
        c,
        name,
        selectQuiz(db, key),
        db.select().from(quizAnswers).where(isAnswerOf(key, viewer.id)),
        selectOwnProfile(db, viewer.id),
        db
          .select({ type: quizAnswers.type, count: count() })
          .from(quizAnswers)
          .where(eq(quizAnswers.eventKey, key))
          .groupBy(quizAnswers.type),
      );
      if (!event.powers.includes('edit')) requireTaker(event);
      return c.json({
        event: toEvent(event, now),
        quiz: toQuiz(stored),
        responses: own?.responses ?? {},
        style: own ? styleOf(own.responses) : null,
        isShared: profile?.sharesQuiz ?? false,
        mix: mixOf(counted),
      });
    },
  )
  .put(
    `${EVENT}/quiz`,
    describe('Turn the quiz on or off, and reword its statements', {
      200: z.object({ quiz: quizShape }),
    }),
    signedIn,
    organising('edit'),
    jsonBody(
      z.object({
        enabled: z.boolean(),
        wordings: wordingsField
          .optional()
          .describe('One that is left out or blank has its usual words'),
      }),
    ),
    async (c) => {
      const { db } = c.env;
      const { key: eventKey } = c.var.event;
      const { enabled, wordings } = c.req.valid('json');
      const set = { enabled, wordings: wordings as Record<string, string> | undefined };
      const save = db
        .insert(quizzes)
        .values({ eventKey, enabled, wordings: set.wordings ?? {} })
        .onConflictDoUpdate({ target: quizzes.eventKey, set });
      const stored = onlyRow(await commit(c.env, [save], selectQuiz(db, eventKey)));
      return c.json({ quiz: toQuiz(stored) });
    },
  )
  .put(
    `${EVENT}/quiz/answers`,
    describe('Take the quiz, or take it again', { 200: z.object({ style: styleShape }) }),
    takesTickets,
    signedIn,
    unparsedBody(z.object({ responses: responsesShape })),
    async (c) => {
      const [{ db, now }, { viewer }] = [c.env, c.var];
      const [event] = await readEvent(c, c.req.param());
      requireTaker(event);
      const { responses } = parseOrRefuse(
        z.object({ responses: responsesTo(quizQuestionsOf({})) }),
        { responses: null, ...c.req.valid('json') },
      );
      const style = styleOf(responses);
      const set = { responses, type: style.type, answeredAt: now };
      await commit(c.env, [
        ensureProfile(db, viewer.id),
        db
          .insert(quizAnswers)
          .values({ ...set, eventKey: event.key, userId: viewer.id })
          .onConflictDoUpdate({ target: [quizAnswers.eventKey, quizAnswers.userId], set }),
      ]);
      return c.json({ style });
    },
  )
  .delete(
    `${EVENT}/quiz/answers`,
    describe("Take back one's answers", { 200: messageAnswer }),
    takesTickets,
    signedIn,
    async (c) => {
      const { viewer } = c.var;
      const [event] = await readEvent(c, c.req.param());
      await commit(c.env, [c.env.db.delete(quizAnswers).where(isAnswerOf(event.key, viewer.id))]);
      return c.json({ message: 'Your answers are erased.' });
    },
  )
  .get(
    '/quizzes/report/:profileId',
    describe("Read someone's latest working style: one's own, or one that its owner shares", {
      200: z.object({ data: styleShape }),
    }),
    takesTickets,
    anyone,
    async (c) => {
      const isShared = and(
        eq(profiles.sharesQuiz, true),
        eq(users.active, true),
        not(isHidden('profileId', profiles.profileId)),
      );
      const [latest] = await c.env.db
        .select({ responses: quizAnswers.responses })
        .from(profiles)
        .innerJoin(users, eq(users.id, profiles.userId))
        .innerJoin(quizAnswers, eq(quizAnswers.userId, profiles.userId))
        .where(
          and(
            eq(profiles.profileId, c.req.param('profileId')),
            or(eq(users.id, c.var.visitor?.id ?? ''), isShared),
          ),
        )
        .orderBy(desc(quizAnswers.answeredAt))
        .limit(1);
      if (!latest) throw notFound('That report');
      return c.json({ data: styleOf(latest.responses) });
    },
  );

function requireTaker(event: ViewedEvent): void {
  if (!event.hasQuiz) throw notFound("This event's quiz");
  requireAttendance(event);
}
