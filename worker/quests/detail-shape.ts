import * as z from 'zod';
import {
  COMPANY_ABSENCES,
  COMPANY_STANDINGS,
  RANKS,
  REQUEST_KINDS,
} from '../../drizzle/vocabulary.ts';
import { instant } from '../platform/input/fields.ts';
import { draftShape } from './revisions/follow-up.ts';
import { accessNotesShape } from './conversations/access-notes.ts';
import { questionShape } from './conversations/questions.ts';
import { threadShape } from './conversations/threads.ts';
import { takenByShape } from './desk/takes.ts';
import { introductionShape } from './handover/introductions.ts';
import { companyRatingShape, ratingShape } from './handover/ratings.ts';
import { historyEntryShape } from './core/lifecycle/history.ts';
import { CORRECTIONS } from './core/lifecycle/transitions.ts';
import { PARTY_ACTIONS } from './parties/permissions.ts';
import { questShape } from './core/viewing/quest.ts';
import { requestShape } from './requests/request.ts';
import { receiptShape } from './review/receipt.ts';
import { submissionShape } from './review/submission.ts';
import { revisionShape } from './revisions/revision.ts';

const linkShape = questShape
  .pick({ id: true, title: true, rank: true, status: true, track: true })
  .meta({ id: 'QuestLink' });

export const detailShape = questShape
  .extend({
    parent: linkShape.nullable(),
    subQuests: z.array(linkShape),
    subQuestHolds: z.record(z.string(), questShape.shape.holds).describe('By id'),
    party: z
      .object({
        name: z.string(),
        members: z
          .array(
            z.object({
              id: z.string().optional(),
              name: z.string().optional(),
              rank: z.enum(RANKS),
              leader: z.boolean(),
              isAway: z.boolean().optional().describe('Deactivated, or no longer of the guild'),
            }),
          )
          .describe('With id and name for the party and staff alone'),
      })
      .nullable(),
    partyActions: z
      .array(z.enum(PARTY_ACTIONS))
      .describe('What this viewer may do to the party now'),
    invitees: z
      .array(z.object({ id: z.string(), name: z.string() }))
      .describe('For the party and staff; an invitee sees themselves'),
    threads: z.array(threadShape).describe('Those open to the viewer'),
    unreadNotifications: z.int(),
    questions: z.array(questionShape),
    canHideMessages: z.boolean(),
    canAsk: z.boolean(),
    canAnswer: z.boolean(),
    accessNotes: accessNotesShape,
    canWriteAccessNotes: z.boolean(),
    requests: z.array(requestShape).describe('Those that are open'),
    canRequest: z.array(z.enum(REQUEST_KINDS)),
    canResize: z.boolean().describe('It is sized and unclaimed, and `triage` can size it again'),
    isBarred: z
      .boolean()
      .describe('A ruling took the viewer off it, so they cannot claim or join it'),
    canCorrectSubmission: z.boolean(),
    handover: z
      .object({ howToGoLive: z.string(), reminder: z.string() })
      .nullable()
      .describe('Once it is complete. The links and files are those of the last submission'),
    ratings: z.array(ratingShape).describe('Those that the viewer may see'),
    canRate: z.boolean(),
    ratingsOpenAt: instant
      .nullable()
      .describe('When each side reads the other, if they have not both rated by then'),
    companyRating: companyRatingShape,
    introduction: introductionShape,
    submissions: z.array(submissionShape),
    checksGate: z.boolean().describe('Whether the guild tracks automated checks'),
    receipt: receiptShape.nullable(),
    isStranded: z.boolean().describe('Nobody in its party can work on it any more'),
    isWithTheParty: z.boolean().describe('The next move is to submit work'),
    answerDueAt: instant
      .nullable()
      .describe('When a delivery is accepted, if the client has not answered'),
    takenBy: takenByShape,
    canGiveBack: z.boolean().describe('Whether the viewer may end that take'),
    corrections: z.array(z.enum(CORRECTIONS)).describe('What this viewer may put right now'),
    canExtend: z.boolean(),
    canShowcase: z.boolean(),
    canReport: z.boolean(),
    canHide: z.boolean().describe('Or show it again'),
    hiddenReason: z.string().nullable().describe('Why staff have hidden it, if they have'),
    companyStanding: z.enum(COMPANY_STANDINGS).nullable().describe('For the client and staff'),
    companyAbsence: z
      .enum(COMPANY_ABSENCES)
      .nullable()
      .describe('Set while nobody can sign in for its client. For the party and staff'),
    revisions: z.array(revisionShape),
    history: z.array(historyEntryShape),
    acknowledgement: z
      .object({ by: z.string().nullable(), at: instant, wording: z.string() })
      .nullable()
      .describe('For the client and staff'),
    draft: draftShape
      .nullable()
      .describe(
        'With ?followUp=; else for the client, once the review team has ruled a request to be new scope',
      ),
  })
  .meta({ id: 'QuestDetail' });
export type QuestDetail = z.infer<typeof detailShape>;

export const hasUnread = ({ unreadNotifications, threads }: QuestDetail): boolean =>
  unreadNotifications > 0 || threads.some(({ unread }) => unread > 0);
