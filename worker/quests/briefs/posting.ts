import { and, eq, sql } from 'drizzle-orm';
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import { companies } from '../../../drizzle/accounts.ts';
import { drafts } from '../../../drizzle/drafts.ts';
import { questHistory, quests } from '../../../drizzle/quests.ts';
import { guardKnownCompany } from '../../accounts/companies/affiliation.ts';
import { requireNotSuspended } from '../../accounts/companies/company-standing.ts';
import { isStaff, QUEST_POSTERS, requireConfirmed, type User } from '../../accounts/user.ts';
import { allow, type SignedIn } from '../../accounts/viewer.ts';
import { attachFiles } from '../../files/attaching.ts';
import { readTimeZone } from '../../platform/guild-settings/branding.ts';
import { commit, onlyRow, violates, type Statement } from '../../platform/database/commit.ts';
import { conflict, forbidden, invalidField, notFound } from '../../platform/errors.ts';
import { readIfRepeat, recordOfRequest } from '../../platform/http/idempotency.ts';
import { describe } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { blankable, identifier } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import { readMoneyRules } from '../../platform/guild-settings/money-rules.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { withDeadlineIn } from '../../platform/time-zones.ts';
import { ACKNOWLEDGEMENT, NOTICE } from '../core/client-notice.ts';
import { isSplittable, takesSubQuests } from '../core/lifecycle/permissions.ts';
import { announcePosted } from '../core/outgoing-webhooks.ts';
import { searchTextOf } from '../core/search-text.ts';
import { DEFAULT_REVISIONS, XP_REWARD } from '../core/terms.ts';
import { toQuest } from '../core/viewing/quest.ts';
import { checkReachField, outOfReachWarning } from '../core/viewing/reach.ts';
import { selectQuests, type ViewedQuest } from '../core/viewing/viewed-quest.ts';
import { cannotSplitPriced } from '../corrections/permissions.ts';
import { askForFunding, parsePrice, priceField } from '../funding/pricing.ts';
import { resumeSplitParent } from '../splits/split-parents.ts';
import {
  optionalBrief,
  requireAdminFor,
  requiredBrief,
  requirePartyFits,
  toCriteria,
} from './brief.ts';
import { deleteDrafts, isDraftOf, placeOfDraft } from './drafts.ts';
import { draftPostedBy, questFromDraft, requireUnposted } from './posting-once.ts';
import { askForTriage, sizedAnswer, split } from './triage.ts';

const posting = z
  .object({
    ...requiredBrief.shape,
    ...optionalBrief.shape,
    rank: requiredBrief.shape.rank.optional().describe('Required, unless it needs triage'),
    needsTriage: blankable(z.boolean()).describe(
      'Holds it until staff have chosen its rank and track',
    ),
    acknowledgedNotice: z.literal(true, { error: 'must be accepted' }).describe(ACKNOWLEDGEMENT),
    price: priceField,
    checkReach: checkReachField,
    parentQuestId: blankable(identifier),
    companyId: blankable(identifier).describe(
      "Admins only. Without one, the quest is the guild's own",
    ),
    draftId: blankable(identifier).describe('The draft that it replaces, whose files it may name'),
  })
  .refine(({ rank, needsTriage }) => rank !== undefined || needsTriage === true, {
    path: ['rank'],
    error: 'is required',
    // Also checked when other fields are at fault, so that the form shows every error at once.
    when: ({ issues }) => issues.every(({ path = [] }) => path.length > 0 && path[0] !== 'rank'),
  });

type Posting = z.infer<typeof posting>;

const PASSED_DEADLINE = 'Its deadline has already passed. Edit the brief to give it a new one.';

export const postingRoutes = new Hono<Scoped>().post(
  '/quests',
  describe('Post a quest or a sub-quest. A reviewer can only split one that waits for triage', {
    201: sizedAnswer,
  }),
  allow(...QUEST_POSTERS),
  jsonBody(posting),
  async (c) => {
    const { viewer } = c.var;
    const brief = c.req.valid('json');
    requireConfirmed(viewer, 'post a quest');
    requireAdminFor(viewer, {
      maxRevisions: brief.maxRevisions,
      xpReward: brief.xpReward,
      companyId: brief.companyId,
    });

    const { rank, track = 'BOOTCAMP', checkReach } = brief;
    const reaching =
      rank && !brief.needsTriage ? outOfReachWarning(c.env, { rank, track }, checkReach) : null;
    // Only a refusal has to wait for the answer. A warning shares the post's first trip.
    if (checkReach) await reaching;
    const [quest, warning] = await Promise.all([post(c, brief), reaching]);
    const isLate = quest.deadline !== null && quest.deadline <= c.env.now;
    const warnings = [warning, isLate && PASSED_DEADLINE].filter(Boolean).join(' ');
    return c.json({ quest: toQuest(viewer, quest), warning: warnings || null }, 201);
  },
);

async function post(c: Context<SignedIn>, brief: Posting): Promise<ViewedQuest> {
  const [scope, { viewer }] = [c.env, c.var];
  const { db } = scope;
  const id = newId(scope.now);
  const record = recordOfRequest(c, id);
  const readPosted = selectQuests(db, viewer, eq(quests.id, record.id));
  const [[posted], twin, [parent], rules, timeZone] = await Promise.all([
    readPosted,
    questFromDraft(scope, viewer, brief.draftId),
    selectQuests(db, viewer, eq(quests.id, brief.parentQuestId ?? '')),
    readMoneyRules(scope),
    readTimeZone(scope),
    requireNotSuspended(scope, viewer, 'post a quest'),
  ]);
  if (posted) return posted;
  requireUnposted(twin);
  const isSplitting = isStaff(viewer) && parent !== undefined && isSplittable(parent);
  if (viewer.role === 'REVIEWER' && !isSplitting)
    throw forbidden('A reviewer can post only a part of a quest that waits for triage.');
  if (isSplitting && parent.price !== null) throw cannotSplitPriced();
  const companyId = brief.parentQuestId
    ? companyOfParent(parent, brief)
    : (brief.companyId ?? viewer.company?.id);
  const price = parsePrice(rules, brief.price);
  const writes = [
    ...newQuest(scope, viewer, { ...brief, companyId }, { id, price, timeZone }),
    ...record.remember,
    ...(price ? askForFunding(scope, id) : []),
    ...attachFiles(
      scope,
      viewer,
      brief.fileIds,
      { holder: 'BRIEF', holderId: id, questId: id },
      placeOfDraft(viewer, brief.draftId),
    ),
    ...(brief.draftId
      ? deleteDrafts(scope, and(eq(drafts.id, brief.draftId), isDraftOf(viewer)))
      : []),
    ...(brief.needsTriage ? askForTriage(scope, viewer, { id, title: brief.title }) : []),
    ...announcePosted(scope, eq(quests.id, id)),
    ...(parent ? resumeSplitParent(scope, eq(quests.id, parent.id)) : []),
    ...(isSplitting ? split(scope, parent, { id, title: brief.title }) : []),
    guardKnownCompany,
  ];
  return commit(scope, writes, readPosted)
    .catch(readIfRepeat(readPosted))
    .then(onlyRow)
    .catch(async (error: unknown) => {
      if (violates(error, 'from_draft_id'))
        requireUnposted(await questFromDraft(scope, viewer, brief.draftId));
      throw error;
    });
}

function companyOfParent(
  parent: ViewedQuest | undefined,
  { companyId }: Posting,
): string | undefined {
  if (!parent) throw notFound('The quest named by parentQuestId');
  if (!takesSubQuests(parent))
    throw invalidField(
      'parentQuestId',
      'must not be a sub-quest or a tutorial: sub-quests go one level deep',
    );
  if (parent.status === 'CANCELLED')
    throw conflict('WRONG_STATE', 'A cancelled quest cannot take a sub-quest.');
  if (companyId && companyId !== parent.companyId)
    throw invalidField('companyId', "must be the parent quest's company");
  return parent.companyId ?? undefined;
}

function newQuest(
  { db, now }: Scope,
  viewer: User,
  brief: Posting,
  { id, price, timeZone }: { id: string; price: number | null | undefined; timeZone: string },
): Statement[] {
  const {
    // A placeholder until triage chooses the rank.
    rank = 'F',
    track = 'BOOTCAMP',
    partySize = 1,
    deliverables = [],
    techStack = [],
    maxRevisions = DEFAULT_REVISIONS,
    xpReward = XP_REWARD[rank],
  } = brief;
  requirePartyFits(partySize, track);
  return [
    db.insert(quests).values({
      ...withDeadlineIn(timeZone, brief),
      id,
      price,
      version: 1,
      status: 'OPEN',
      statusSince: now,
      hasFiles: Boolean(brief.fileIds?.length),
      awaitsBoard: true,
      holds: brief.needsTriage ? ['TRIAGE'] : [],
      rank,
      track,
      companyWords: sql`(select ${companies.searchWords} from ${companies} where ${companies.id} = ${brief.companyId ?? null})`,
      acceptanceCriteria: toCriteria(brief.acceptanceCriteria),
      searchText: searchTextOf({ ...brief, techStack }),
      deliverables,
      techStack,
      partySize,
      xpReward,
      agreedRevisions: maxRevisions,
      maxRevisions,
      postedBy: viewer.id,
      fromDraftId: brief.draftId && draftPostedBy(viewer, brief.draftId),
      acknowledgedWording: `${NOTICE}\n${ACKNOWLEDGEMENT}`,
      createdAt: now,
    }),
    db.insert(questHistory).values({
      questId: id,
      version: 1,
      step: 'POSTED',
      toStatus: 'OPEN',
      actorId: viewer.id,
      createdAt: now,
    }),
  ];
}
