import { and, eq, inArray, ne } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { quests } from '../../../drizzle/quests.ts';
import { RANKS, TRACKS } from '../../../drizzle/vocabulary.ts';
import { LEVELS } from '../../accounts/ranks.ts';
import { STAFF, type User } from '../../accounts/user.ts';
import { notify } from '../../notifications/notify.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { conflict, forbidden } from '../../platform/errors.ts';
import { readMoneyRules } from '../../platform/guild-settings/money-rules.ts';
import { describe } from '../../platform/http/operation.ts';
import { blankable, choice } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { isResizable } from '../core/lifecycle/permissions.ts';
import { auditQuest } from '../core/lifecycle/reasons.ts';
import { actingOn, type Situation } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { announcePosted } from '../core/outgoing-webhooks.ts';
import { rewardAt } from '../core/terms.ts';
import { restartWait, withoutHold } from '../core/viewing/holds.ts';
import { questAnswer } from '../core/viewing/quest.ts';
import { checkReachField, outOfReachWarning } from '../core/viewing/reach.ts';
import type { ViewedQuest } from '../core/viewing/viewed-quest.ts';
import { requireCorrection } from '../corrections/permissions.ts';
import { changePrice, parsePrice, priceField } from '../funding/pricing.ts';
import { markSplit } from '../splits/split-parents.ts';
import { optionalBrief, requirePartyFits } from './brief.ts';

export const sizedAnswer = questAnswer.extend({
  warning: z
    .string()
    .nullable()
    .describe('Set when no member can claim a quest of this rank and track'),
});

const sizing = z.object({
  rank: choice(RANKS),
  track: blankable(choice(TRACKS)),
  partySize: optionalBrief.shape.partySize,
  price: priceField,
  checkReach: checkReachField,
});

export const triageRoutes = new Hono<Scoped>().post(
  '/quests/:id/triage',
  describe(
    'Staff choose the rank and track of a quest that waits for that, or resize an open one',
    {
      200: sizedAnswer,
    },
  ),
  ...actingOn('triage'),
  jsonBody(sizing),
  async (c) => c.json(await size(c.var.situation, c.req.valid('json'))),
);

async function size(situation: Situation, given: z.infer<typeof sizing>) {
  const { scope, viewer, quest } = situation;
  const { rank, track = quest.track, partySize = quest.partySize } = given;
  const isResizing = isResizable(quest);
  if (!isResizing) requireCorrection(situation, 'triage');
  else if (rank === quest.rank && track === quest.track && partySize === quest.partySize)
    throw conflict('WRONG_STATE', 'This quest already has that size.');
  requirePartyFits(partySize, track);
  const [warning, rules] = await Promise.all([
    outOfReachWarning(scope, { rank, track }, given.checkReach),
    readMoneyRules(scope),
  ]);
  const price = parsePrice(rules, given.price) ?? undefined;
  const isRepriced = price !== undefined && price !== quest.price;
  if (isRepriced && quest.price !== null && viewer.role !== 'ADMIN')
    throw forbidden('It has a price, which only its client or an admin can change.');
  const isUnpaid = isRepriced || quest.holds.includes('FUNDING');
  const next =
    quest.holds.some((hold) => hold !== 'TRIAGE') || isRepriced
      ? 'It goes on the board once nothing else holds it.'
      : 'It is now on the board.';
  const set = { rank, track, partySize, xpReward: rewardAt(quest, rank) };
  const before = {
    rank: quest.rank,
    track: quest.track,
    partySize: quest.partySize,
    xpReward: quest.xpReward,
  };
  const sized = await takeStep(situation, isResizing ? 'RESIZED' : 'TRIAGED', {
    set: { ...set, isSplit: false },
    writes: [
      ...changePrice(situation, price),
      ...(isResizing
        ? auditQuest(situation, { action: 'QUEST_RESIZED', before, after: set })
        : endTriage(scope, quest.id)),
      ...notifyOfQuest(situation, ['client'], {
        kind: 'QUEST_TRIAGED',
        text: `A senior has ${isResizing ? 'resized' : 'sized'} “${quest.title}”. ${next}`,
        detail: `They judged it to be ${LEVELS[rank].work.toLowerCase()}. ${isUnpaid ? 'Its invoice is still to be paid. After that,' : 'You need do nothing:'} we will tell you when a party starts on it, or if none has within a week.`,
      }),
    ],
  });
  return { quest: sized, warning };
}

export const endTriage = (scope: Scope, id: string): Statement[] => [
  restartWait(scope, eq(quests.id, id)),
  scope.db
    .update(quests)
    .set({ holds: withoutHold('TRIAGE') })
    .where(eq(quests.id, id)),
  ...announcePosted(scope, eq(quests.id, id)),
];

/** Anyone can sign up and post, so all requests for triage share one cap on mail. */
export const askForTriage = (
  scope: Scope,
  poster: User,
  { id, title }: { id: string; title: string },
): Statement[] =>
  notify(scope, and(inArray(users.role, STAFF), ne(users.id, poster.id)), {
    kind: 'TRIAGE_NEEDED',
    text: `“${title}” needs a rank and a track.`,
    detail: `${poster.company?.name ?? poster.name} posted it. No member sees it until someone on the staff sizes it, or splits it into parts.`,
    questId: id,
    about: '/review',
  });

/** The parent stays held, so that nobody claims work that its sub-quests cover. */
export const split = (
  scope: Scope,
  whole: ViewedQuest,
  part: { id: string; title: string },
): Statement[] => [
  markSplit(scope, eq(quests.id, whole.id)),
  ...notify(scope, whole.companyId ? eq(users.companyId, whole.companyId) : undefined, {
    kind: 'QUEST_SPLIT',
    text: `A senior made “${part.title}” a quest of its own, as a part of “${whole.title}”.`,
    detail:
      'Please read its criteria, since the work is judged against them. You can edit or cancel it until it is claimed.',
    questId: part.id,
    about: whole.id,
  }),
];
