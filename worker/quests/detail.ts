import { and, eq, inArray } from 'drizzle-orm';
import { alias } from 'drizzle-orm/sqlite-core';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { hidings } from '../../drizzle/moderation.ts';
import { quests } from '../../drizzle/quests.ts';
import { submissions } from '../../drizzle/submissions.ts';
import { REQUEST_KINDS } from '../../drizzle/vocabulary.ts';
import { apiKeyOf } from '../accounts/sessions/viewer-check.ts';
import { preparedReadFor, type Viewpoint } from '../accounts/viewpoint.ts';
import type { User } from '../accounts/user.ts';
import { inBackground } from '../platform/background.ts';
import { describe } from '../platform/http/operation.ts';
import { blankable } from '../platform/input/fields.ts';
import { queryString } from '../platform/input/validation.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { after } from '../platform/time.ts';
import { draftFrom, followUpQuery } from './revisions/follow-up.ts';
import { isGateOn } from './checks/gate.ts';
import {
  accessNotesSeenBy,
  mayWriteAccessNotes,
  selectAccessNotes,
} from './conversations/access-notes.ts';
import { mayAnswer, mayAsk, questionsSeenBy, selectQuestions } from './conversations/questions.ts';
import { markRead, selectThreads, threadsSeenBy } from './conversations/threads.ts';
import { correctionsOf } from './corrections/permissions.ts';
import { endsAnyTake, selectTakes, takerOf } from './desk/takes.ts';
import { detailShape, hasUnread, type QuestDetail } from './detail-shape.ts';
import { introductionSeenBy, selectIntroductions } from './handover/introductions.ts';
import { stepsToGoLive, WITHDRAW_ACCESS } from './handover/mails.ts';
import {
  averageOf,
  raterOf,
  ratingsSeenBy,
  selectCompanyStars,
  selectRatings,
} from './handover/ratings.ts';
import { holdsOf } from './core/viewing/holds.ts';
import { historySeenBy, selectHistory } from './core/lifecycle/history.ts';
import { isBarred, isResizable, rolesOf, speaksForClient } from './core/lifecycle/permissions.ts';
import { questNotFound, requireQuestId, selectParty } from './core/lifecycle/situation.ts';
import { isIn, UNDER_WAY, WITH_THE_PARTY } from './core/lifecycle/transitions.ts';
import { selectInvitees, selectMembers, toMember } from './core/members.ts';
import { partyActionsOf } from './parties/permissions.ts';
import { toQuest } from './core/viewing/quest.ts';
import { mayRequest, requestsSeenBy, selectRequests } from './requests/request.ts';
import { receiptOf } from './review/receipt.ts';
import { selectSubmissions, submissionsSeenBy } from './review/submission.ts';
import { selectRevisions, toRevision } from './revisions/revision.ts';
import { TIME_TO_ANSWER, TIME_TO_RATE } from './core/terms.ts';
import { isPartyOrStaff, viewerSideOf } from './core/viewing/viewer-side.ts';
import { selectQuests } from './core/viewing/viewed-quest.ts';
import { excludeGuests, visibleTo } from './core/viewing/visibility.ts';

export const detailRoutes = new Hono<Scoped>().get(
  '/quests/:id',
  describe('Read a quest, with as much of its work as the viewer may see', {
    200: z.object({ quest: detailShape }),
  }),
  excludeGuests,
  queryString(
    followUpQuery
      .extend({
        read: blankable(z.stringbool()).describe(
          'Also marks its messages and notifications as read, just after answering',
        ),
      })
      .optional(),
  ),
  async (c) => {
    const quest = await loadDetail(c.env, c.var.viewer, c.req.param('id'));
    const { followUp, read } = c.req.valid('query') ?? {};
    if (read && hasUnread(quest) && !apiKeyOf(c)?.readOnly)
      inBackground(c, [(scope) => markRead(scope, c.var.viewer, quest.id, quest.threads)]);
    return c.json({ quest: followUp ? { ...quest, draft: draftFrom(quest, followUp) } : quest });
  },
);

const child = alias(quests, 'child');

const readDetail = preparedReadFor(
  ['id', 'now'],
  (db, viewer: Viewpoint, { id, now }: { id: string; now: string }) => {
    const link = {
      id: quests.id,
      title: quests.title,
      rank: quests.rank,
      status: quests.status,
      track: quests.track,
    };
    const parentId = db.select({ id: child.parentQuestId }).from(child).where(eq(child.id, id));
    return [
      selectQuests(db, viewer, eq(quests.id, id)),
      db
        .select(link)
        .from(quests)
        .where(and(inArray(quests.id, parentId), visibleTo(viewer))),
      db
        .select({ ...link, holds: quests.holds })
        .from(quests)
        .where(and(eq(quests.parentQuestId, id), visibleTo(viewer)))
        .orderBy(quests.id),
      selectParty(db, id),
      selectMembers(db, id),
      selectSubmissions(db).where(eq(submissions.questId, id)).orderBy(submissions.questVersion),
      selectRevisions(db, id),
      selectHistory(db, id),
      db
        .select({ name: users.name })
        .from(quests)
        .innerJoin(users, eq(users.id, quests.postedBy))
        .where(eq(quests.id, id)),
      db.select({ reason: hidings.reason }).from(hidings).where(eq(hidings.questId, id)),
      selectInvitees(db, id),
      selectTakes(db, [id], now),
      ...selectThreads(db, viewer, id),
      selectQuestions(db, id),
      selectAccessNotes(db, id),
      selectRequests(db, id),
      selectRatings(db, id),
      selectCompanyStars(db, id, now),
      selectIntroductions(db, id),
    ];
  },
);

async function loadDetail(scope: Scope, viewer: User, id: string): Promise<QuestDetail> {
  const { settings } = scope;
  requireQuestId(id);
  const [
    [quest],
    [parent],
    subQuests,
    [party],
    memberRows,
    submitted,
    requested,
    history,
    [poster],
    [hiding],
    invitees,
    takes,
    totals,
    latest,
    [unread],
    questions,
    [notes],
    requests,
    rated,
    stars,
    introduced,
  ] = await readDetail(scope, viewer, { id, now: scope.now });
  if (!quest) throw questNotFound();

  const members = memberRows.map(toMember);
  const viewerSide = viewerSideOf(viewer, quest);
  const takenBy = viewerSide === 'staff' ? takerOf(id, takes) : null;
  const delivered =
    quest.status === 'COMPLETED' && quest.companyId && viewerSide !== 'onlooker'
      ? submitted.at(-1)
      : undefined;
  const rater = raterOf(viewer, quest);
  const newScope = requested.find((revision) => revision.isNewScope);
  const wording =
    viewerSide === 'client' || viewerSide === 'staff' ? quest.acknowledgedWording : null;
  return {
    ...toQuest(viewer, quest),
    parent: parent ?? null,
    subQuests: subQuests.map(({ id, title, rank, status, track }) => ({
      id,
      title,
      rank,
      status,
      track,
    })),
    subQuestHolds: Object.fromEntries(subQuests.map((part) => [part.id, holdsOf(part)])),
    party: party
      ? {
          name: party.name,
          members: members.map(({ id, name, rank, leader, isAway }) =>
            isPartyOrStaff(viewerSide) ? { id, name, rank, leader, isAway } : { rank, leader },
          ),
        }
      : null,
    partyActions: partyActionsOf({
      viewer,
      quest,
      party,
      members,
      invitees,
    }),
    invitees: invitees.filter((invitee) => isPartyOrStaff(viewerSide) || invitee.id === viewer.id),
    threads: threadsSeenBy(viewer, quest, party?.id, totals, latest),
    unreadNotifications: unread?.count ?? 0,
    questions: questionsSeenBy(viewer, quest, questions),
    canHideMessages: viewerSide === 'staff',
    canAsk: mayAsk(viewer, quest),
    canAnswer: mayAnswer(viewer, quest),
    accessNotes: await accessNotesSeenBy(scope, viewerSide, notes),
    canWriteAccessNotes: mayWriteAccessNotes(viewer, quest),
    requests: requestsSeenBy(viewer, quest, requests),
    canRequest: REQUEST_KINDS.filter((kind) => mayRequest(viewer, quest, kind)),
    canResize: viewerSide === 'staff' && isResizable(quest),
    isBarred: isBarred(viewer, quest),
    canCorrectSubmission: quest.leads !== null && quest.status === 'SUBMITTED',
    handover: delivered
      ? { howToGoLive: stepsToGoLive(delivered), reminder: WITHDRAW_ACCESS }
      : null,
    ratings: ratingsSeenBy(viewer, quest, rated, scope.now),
    canRate: Boolean(delivered && rater && !rated.some(({ side }) => side === rater)),
    ratingsOpenAt: delivered ? after(quest.statusSince, TIME_TO_RATE) : null,
    companyRating: viewer.company ? null : averageOf(stars),
    introduction: introductionSeenBy(viewer, viewerSide, introduced),
    submissions: submissionsSeenBy({ viewerSide, partyId: party?.id, settings }, submitted),
    checksGate: isGateOn(settings, submitted.at(-1)),
    receipt: viewerSide === 'onlooker' ? null : receiptOf(quest, submitted, party?.id),
    isStranded:
      viewerSide !== 'onlooker' &&
      isIn(UNDER_WAY, quest) &&
      members.length > 0 &&
      members.every(({ isAway }) => isAway),
    isWithTheParty: isIn(WITH_THE_PARTY, quest),
    answerDueAt: quest.status === 'DELIVERED' ? after(quest.statusSince, TIME_TO_ANSWER) : null,
    takenBy,
    canGiveBack: takenBy !== null && (takenBy.id === viewer.id || endsAnyTake(viewer)),
    corrections: correctionsOf({ viewer, quest, lastSubmission: submitted.at(-1), parent }),
    canExtend: rolesOf(viewer, quest).includes('IMPARTIAL_STAFF') && isIn(UNDER_WAY, quest),
    canShowcase: speaksForClient(viewer, quest),
    canReport: viewer.role === 'ADVENTURER' && !quest.tutorial && !hiding,
    canHide: viewerSide === 'staff' && !quest.tutorial,
    hiddenReason: hiding?.reason ?? null,
    companyStanding:
      viewerSide === 'client' || viewerSide === 'staff' ? quest.companyStanding : null,
    companyAbsence: isPartyOrStaff(viewerSide) ? quest.companyAbsence : null,
    revisions: viewerSide === 'onlooker' ? [] : requested.map(toRevision),
    history: historySeenBy(viewerSide, history, viewer, party?.id),
    acknowledgement: wording ? { by: poster?.name ?? null, at: quest.createdAt, wording } : null,
    draft: newScope && viewerSide === 'client' ? draftFrom(quest, newScope.description) : null,
  };
}
