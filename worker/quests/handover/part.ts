import * as z from 'zod';
import { instant } from '../../platform/input/fields.ts';
import { after } from '../../platform/time.ts';
import { speaksForClient } from '../core/lifecycle/permissions.ts';
import { defineSection, type QuestPart } from '../core/part.ts';
import { TIME_TO_ANSWER, TIME_TO_RATE } from '../core/terms.ts';
import { acceptingRoutes } from './accepting.ts';
import {
  introductionRoutes,
  introductionSeenBy,
  introductionShape,
  selectIntroductions,
} from './introductions.ts';
import { handOver, stepsToGoLive, WITHDRAW_ACCESS } from './mails.ts';
import {
  averageOf,
  companyRatingShape,
  raterOf,
  ratingRoutes,
  ratingShape,
  ratingsSeenBy,
  selectCompanyStars,
  selectRatings,
} from './ratings.ts';
import { showcaseRoutes } from './showcase.ts';

const section = defineSection({
  shape: {
    answerDueAt: instant
      .nullable()
      .describe('When a delivery is accepted, if the client has not answered'),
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
    canShowcase: z.boolean(),
  },
  read: (db, _viewer, { id, now }) => ({
    ratings: selectRatings(db, id),
    companyStars: selectCompanyStars(db, id, now),
    introductions: selectIntroductions(db, id),
  }),
  show({ scope, viewer, quest, viewerSide, submissions }, rows) {
    const accepted =
      quest.status === 'COMPLETED' && quest.companyId && viewerSide !== 'onlooker'
        ? submissions.at(-1)
        : undefined;
    const rater = raterOf(viewer, quest);
    return {
      answerDueAt: quest.status === 'DELIVERED' ? after(quest.statusSince, TIME_TO_ANSWER) : null,
      handover: accepted
        ? { howToGoLive: stepsToGoLive(accepted), reminder: WITHDRAW_ACCESS }
        : null,
      ratings: ratingsSeenBy(viewer, quest, rows.ratings, scope.now),
      canRate: Boolean(accepted && rater && !rows.ratings.some(({ side }) => side === rater)),
      ratingsOpenAt: accepted ? after(quest.statusSince, TIME_TO_RATE) : null,
      companyRating: viewer.company ? null : averageOf(rows.companyStars),
      introduction: introductionSeenBy(viewer, viewerSide, rows.introductions),
      canShowcase: speaksForClient(viewer, quest),
    };
  },
});

/** Accepting the work, and what follows: the handover, ratings, introductions and the showcase. */
export const handoverPart = {
  routes: [acceptingRoutes, ratingRoutes, introductionRoutes, showcaseRoutes],
  onStep: (change) => (change.to === 'COMPLETED' ? handOver(change) : []),
  runsFirst: true,
  section,
} satisfies QuestPart;
