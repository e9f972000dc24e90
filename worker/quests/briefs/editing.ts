import { isDeepStrictEqual } from 'node:util';
import { Hono } from 'hono';
import * as z from 'zod';
import { attachFiles } from '../../files/attaching.ts';
import { conflict, forbidden, invalidField, issueAt } from '../../platform/errors.ts';
import { readMoneyRules } from '../../platform/guild-settings/money-rules.ts';
import { describe } from '../../platform/http/operation.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { withDeadlineIn } from '../../platform/time-zones.ts';
import { ownsBrief } from '../core/lifecycle/permissions.ts';
import { actingOn, type Situation } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { searchTextOf } from '../core/search-text.ts';
import { rewardAt } from '../core/terms.ts';
import { questAnswer, type Quest } from '../core/viewing/quest.ts';
import { checkReachField, outOfReachWarning } from '../core/viewing/reach.ts';
import type { ViewedQuest } from '../core/viewing/viewed-quest.ts';
import { changePrice, parsePrice, priceField } from '../funding/pricing.ts';
import {
  optionalBrief,
  requireAdminFor,
  requiredBrief,
  requirePartyFits,
  toCriteria,
} from './brief.ts';
import { endTriage } from './triage.ts';

const edits = requiredBrief
  .partial()
  .extend({ ...optionalBrief.shape, price: priceField, checkReach: checkReachField });
type Edits = z.infer<typeof edits>;

export const editingRoutes = new Hono<Scoped>().patch(
  '/quests/:id',
  describe('Edit the brief of an open quest', { 200: questAnswer }),
  ...actingOn(),
  jsonBody(edits),
  async (c) => c.json({ quest: await edit(c.var.situation, c.req.valid('json')) }),
);

async function edit(
  situation: Situation,
  { fileIds, price, checkReach, ...changes }: Edits,
): Promise<Quest> {
  const { scope, viewer, quest } = situation;
  const { acceptanceCriteria, maxRevisions, xpReward = rewardAt(quest, changes.rank) } = changes;
  if (!ownsBrief(viewer, quest))
    throw forbidden("Only the quest's client or an admin can edit it.");
  requireAdminFor(viewer, { maxRevisions, xpReward: changes.xpReward });
  if (quest.tutorial && fileIds?.length)
    throw invalidField('fileIds', 'cannot go on a tutorial: link to the file from its description');
  if (quest.status !== 'OPEN')
    throw conflict(
      'WRONG_STATE',
      'A brief can be edited only while the quest is open: once claimed, it is fixed.',
    );
  requireSoundTerms(quest, changes);
  const { rank = quest.rank, track = quest.track } = changes;
  const isUnsized = quest.holds.includes('TRIAGE');
  // Whoever could have posted it with a rank can give it one now.
  const endsTriage = isUnsized && changes.rank !== undefined && !quest.isSplit;
  const hasNewSize = isUnsized ? endsTriage : rank !== quest.rank || track !== quest.track;
  const [newPrice] = await Promise.all([
    price === undefined
      ? undefined
      : readMoneyRules(scope).then((rules) => parsePrice(rules, price)),
    checkReach && hasNewSize ? outOfReachWarning(scope, { rank, track }, checkReach) : null,
  ]);

  return takeStep(situation, 'EDITED', {
    set: {
      ...withDeadlineIn(situation.timeZone, changes),
      acceptanceCriteria:
        acceptanceCriteria && toCriteria(acceptanceCriteria, quest.acceptanceCriteria),
      searchText: searchTextOf({ ...quest, ...changes }),
      agreedRevisions: maxRevisions,
      hasFiles: fileIds && fileIds.length > 0,
      xpReward,
    },
    writes: [
      ...changePrice(situation, newPrice),
      ...(endsTriage ? endTriage(scope, quest.id) : []),
      ...attachFiles(scope, viewer, fileIds, {
        holder: 'BRIEF',
        holderId: quest.id,
        questId: quest.id,
      }),
      ...notifyOfQuest(situation, viewer.company ? [] : ['client'], {
        kind: 'QUEST_EDITED',
        text: `An admin edited the brief of “${quest.title}”.`,
      }),
    ],
  });
}

function requireSoundTerms(quest: ViewedQuest, changes: Edits): void {
  requirePartyFits(changes.partySize ?? quest.partySize, changes.track ?? quest.track);
  if ((changes.maxRevisions ?? quest.maxRevisions) < quest.revisionCount) {
    throw invalidField('maxRevisions', `must be at least the ${quest.revisionCount} already used`);
  }
  const criteria = quest.acceptanceCriteria.map(({ description }) => description);
  if (quest.criteriaFixed && !isDeepStrictEqual(changes.acceptanceCriteria ?? criteria, criteria)) {
    const fixed = issueAt('acceptanceCriteria', 'were fixed when the quest was first claimed');
    throw conflict('CRITERIA_FIXED', `${fixed.message}.`, [fixed]);
  }
  const moved = (['rank', 'track', 'partySize'] as const).find(
    (field) => (changes[field] ?? quest[field]) !== quest[field],
  );
  if (quest.tutorial && moved) throw invalidField(moved, 'cannot change on a tutorial');
}
