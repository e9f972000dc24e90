import { and, eq, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { questQuestions } from '../../../drizzle/conversations.ts';
import { quests } from '../../../drizzle/quests.ts';
import { isStaff, type User } from '../../accounts/user.ts';
import { withoutPeople } from '../../accounts/without-names.ts';
import { notify, paragraphs } from '../../notifications/notify.ts';
import { commit } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guard } from '../../platform/database/guards.ts';
import { conflict, forbidden, notFound } from '../../platform/errors.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { warningField } from '../../platform/http/warnings.ts';
import { newId } from '../../platform/ids.ts';
import { instant, text } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { withoutMembers } from '../core/anonymity.ts';
import { wrongState } from '../core/lifecycle/permissions.ts';
import { actingOn, questNotFound, type Situation } from '../core/lifecycle/situation.ts';
import { notifyOfQuest, withoutPasswords } from '../core/notifications.ts';
import { LONGEST } from '../core/terms.ts';
import { reaches } from '../core/viewing/reach.ts';
import { selectQuests, type ViewedQuest } from '../core/viewing/viewed-quest.ts';
import { excludeGuests } from '../core/viewing/visibility.ts';

const MOST = { onAQuest: 50, waitingFromOne: 3 };

export const questionShape = z
  .object({
    id: z.string(),
    body: z.string(),
    answer: z.string().nullable(),
    answeredBy: z.enum(['client', 'staff']).nullable(),
    byViewer: z.boolean().describe('Nobody is told who asked'),
    canDelete: z.boolean(),
    createdAt: instant,
  })
  .meta({ id: 'QuestQuestion' });

type Row = typeof questQuestions.$inferSelect;

const questionAnswer = z.object({ question: questionShape, ...warningField });
const words = jsonBody(z.object({ body: text(LONGEST.question) }));
const QUESTION = '/quests/:id/questions/:questionId';

export const questionRoutes = new Hono<Scoped>()
  .get(
    '/quests/:id/questions',
    describe(
      "List a quest's questions. One with no answer is for its asker, the client and staff",
      {
        200: z.object({ questions: z.array(questionShape) }),
      },
    ),
    excludeGuests,
    async (c) => {
      const [{ db }, { viewer }, id] = [c.env, c.var, c.req.param('id')];
      const [[quest], rows] = await db.batch([
        selectQuests(db, viewer, eq(quests.id, id)),
        selectQuestions(db, id),
      ]);
      if (!quest) throw questNotFound();
      return c.json({ questions: questionsSeenBy(viewer, quest, rows) });
    },
  )
  .post(
    '/quests/:id/questions',
    describe('Ask about an open quest before claiming it', { 201: questionAnswer }),
    ...actingOn(),
    words,
    async (c) => c.json({ question: await ask(c.var.situation, c.req.valid('json').body) }, 201),
  )
  .post(
    `${QUESTION}/answer`,
    describe('Answer a question, or correct the answer. All who see the quest then read both', {
      200: questionAnswer,
    }),
    ...actingOn(),
    words,
    async (c) =>
      c.json({
        question: await answer(
          c.var.situation,
          c.req.param('questionId'),
          c.req.valid('json').body,
        ),
      }),
  )
  .delete(
    QUESTION,
    describe('Delete a question: its asker until it is answered, or the client or staff', {
      200: messageAnswer,
    }),
    ...actingOn(),
    async (c) => {
      const { viewer, quest } = c.var.situation;
      const row = await loadQuestion(c.var.situation, c.req.param('questionId'));
      if (!toQuestion(viewer, quest, row).canDelete)
        throw forbidden('Only the client or staff can delete a question that has an answer.');
      await commit(c.env, [c.env.db.delete(questQuestions).where(eq(questQuestions.id, row.id))]);
      return c.json({ message: 'The question is deleted.' });
    },
  );

export const selectQuestions = (db: Database, questId: string) =>
  db
    .select()
    .from(questQuestions)
    .where(eq(questQuestions.questId, questId))
    .orderBy(questQuestions.id);

export const mayAsk = (viewer: User, quest: ViewedQuest): boolean =>
  viewer.role === 'ADVENTURER' && quest.status === 'OPEN' && !quest.tutorial;

export const mayAnswer = (viewer: User, quest: ViewedQuest): boolean =>
  isStaff(viewer) || viewer.company?.id === quest.companyId;

export const questionsSeenBy = (viewer: User, quest: ViewedQuest, rows: Row[]) =>
  rows
    .filter((row) => row.answer !== null || row.askerId === viewer.id || mayAnswer(viewer, quest))
    .map((row) => toQuestion(viewer, quest, row));

function toQuestion(
  viewer: User,
  quest: ViewedQuest,
  { id, body, answer, answeredBy, askerId, createdAt }: Row,
) {
  const byViewer = askerId === viewer.id;
  return {
    id,
    body,
    answer,
    answeredBy,
    byViewer,
    canDelete: mayAnswer(viewer, quest) || (byViewer && answer === null),
    createdAt,
  };
}

async function loadQuestion({ scope, viewer, quest }: Situation, id: string): Promise<Row> {
  const row = (await selectQuestions(scope.db, quest.id)).find((each) => each.id === id);
  if (!row || questionsSeenBy(viewer, quest, [row]).length === 0) throw notFound('That question');
  return row;
}

async function ask(situation: Situation, typed: string) {
  const { viewer, quest } = situation;
  const { db, now } = situation.scope;
  if (viewer.role !== 'ADVENTURER')
    throw forbidden("Only a member asks here. Write in the quest's conversation.");
  if (quest.tutorial)
    throw conflict('TUTORIAL', 'Claim the tutorial, and then ask for help on your copy.');
  if (!mayAsk(viewer, quest)) throw wrongState(quest);
  const body = withoutPeople(situation.scope, [viewer], typed);
  const row = {
    id: newId(now),
    questId: quest.id,
    companyId: quest.companyId,
    askerId: viewer.id,
    body,
    answer: null,
    answeredBy: null,
    createdAt: now,
  };
  const hasRoom = sql`(select count(*) < ${MOST.onAQuest} and total(${questQuestions.askerId} = ${viewer.id} and ${questQuestions.answer} is null) < ${MOST.waitingFromOne}
    from ${questQuestions} where ${questQuestions.questId} = ${quest.id})`;
  await commit(situation.scope, [
    guard('has_room_for_question', hasRoom, () =>
      conflict(
        'TOO_MANY_QUESTIONS',
        `A quest takes ${MOST.onAQuest} questions, and ${MOST.waitingFromOne} unanswered ones from one member. Wait for an answer first.`,
      ),
    ),
    db.insert(questQuestions).values(row),
    ...notifyOfQuest(situation, [quest.companyId ? 'client' : 'staff'], {
      kind: 'QUESTION_ASKED',
      text: `A member has a question about “${situation.quest.title}”.`,
      url: `/quests/${quest.id}#questions`,
      detail: paragraphs(
        body,
        'They may be waiting for this before they take the quest on. Every member who sees the quest will read your answer.',
      ),
    }),
  ]);
  return toQuestion(viewer, quest, row);
}

async function answer(situation: Situation, id: string, typed: string) {
  const { scope, viewer, quest } = situation;
  const row = await loadQuestion(situation, id);
  if (!mayAnswer(viewer, quest))
    throw forbidden("Only the quest's client or the review team can answer.");
  const set = isStaff(viewer)
    ? { answer: withoutMembers(situation, typed), answeredBy: 'staff' as const }
    : { answer: typed, answeredBy: 'client' as const };
  // Since the question was asked, a hold or a lower rank may have hidden the quest from the asker.
  const stillSeesIt = and(
    eq(users.id, row.askerId),
    quest.holds.length > 0 ? sql`false` : reaches(quest),
  );
  await commit(scope, [
    scope.db.update(questQuestions).set(set).where(eq(questQuestions.id, id)),
    ...notify(scope, stillSeesIt, {
      kind: 'QUESTION_ANSWERED',
      text: `Your question about “${quest.title}” has an answer.`,
      detail: paragraphs(
        `You asked: ${row.body}`,
        `The ${set.answeredBy === 'staff' ? 'review team' : 'client'} answered: ${withoutPasswords(set.answer)}`,
      ),
      url: `/quests/${quest.id}#questions`,
      questId: quest.id,
    }),
  ]);
  return toQuestion(viewer, quest, { ...row, ...set });
}
