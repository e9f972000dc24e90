import { inArray } from 'drizzle-orm';
import * as z from 'zod';
import { accessNotes } from '../../../drizzle/conversations.ts';
import { quests } from '../../../drizzle/quests.ts';
import type { Remark, Step } from '../core/lifecycle/transitions.ts';
import { defineSection, type QuestPart } from '../core/part.ts';
import {
  accessNoteRoutes,
  accessNotesSeenBy,
  accessNotesShape,
  adviseNewAccess,
  mayWriteAccessNotes,
  selectAccessNotes,
} from './access-notes.ts';
import { conversationRoutes } from './conversations.ts';
import { helpCallRoutes } from './help-calls.ts';
import {
  mayAnswer,
  mayAsk,
  questionRoutes,
  questionShape,
  questionsSeenBy,
  selectQuestions,
} from './questions.ts';
import { selectThreads, threadShape, threadsSeenBy } from './threads.ts';

const LOSES_A_MEMBER: (Step | Remark)[] = ['RELEASED', 'RULED_REASSIGN', 'LEFT', 'REMOVED'];

const section = defineSection({
  shape: {
    threads: z.array(threadShape).describe('Those open to the viewer'),
    unreadNotifications: z.int(),
    canHideMessages: z.boolean(),
    questions: z.array(questionShape),
    canAsk: z.boolean(),
    canAnswer: z.boolean(),
    accessNotes: accessNotesShape,
    canWriteAccessNotes: z.boolean(),
  },
  read: (db, viewer, { id }) => ({
    ...selectThreads(db, viewer, id),
    questions: selectQuestions(db, id),
    accessNotes: selectAccessNotes(db, id),
  }),
  async show(view, rows) {
    const { scope, viewer, quest, viewerSide } = view;
    return {
      threads: threadsSeenBy(view, rows),
      unreadNotifications: rows.unreadNotifications[0]?.count ?? 0,
      canHideMessages: viewerSide === 'staff',
      questions: questionsSeenBy(viewer, quest, rows.questions),
      canAsk: mayAsk(viewer, quest),
      canAnswer: mayAnswer(viewer, quest),
      accessNotes: await accessNotesSeenBy(scope, viewerSide, rows.accessNotes[0]),
      canWriteAccessNotes: mayWriteAccessNotes(viewer, quest),
    };
  },
});

/** Threads, calls for help, questions before a claim, and access notes. */
export const conversationsPart = {
  routes: [conversationRoutes, helpCallRoutes, questionRoutes, accessNoteRoutes],
  onStep: (change) => (LOSES_A_MEMBER.includes(change.step) ? adviseNewAccess(change) : []),
  onEnd: ({ db }, which) => [
    db
      .delete(accessNotes)
      .where(inArray(accessNotes.questId, db.select({ id: quests.id }).from(quests).where(which))),
  ],
  section,
} satisfies QuestPart;
