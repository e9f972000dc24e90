import { Hono } from 'hono';
import * as z from 'zod';
import { invalidField } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { blankable, choice, text } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { after } from '../../platform/time.ts';
import { withoutMembers } from '../core/anonymity.ts';
import { actingOn, type Situation } from '../core/lifecycle/situation.ts';
import { takeStep, type StepOptions } from '../core/lifecycle/steps.ts';
import { notifyOfQuest, type Recipients } from '../core/notifications.ts';
import { LONGEST, TIME_TO_REVISE } from '../core/terms.ts';
import { describeReopened } from '../core/viewing/holds.ts';
import { questAnswer } from '../core/viewing/quest.ts';
import { parsePartyShare, partyShareField } from '../funding/settling.ts';
import { updateRevision } from './revision.ts';

const RULINGS = ['REVISE', 'COMPLETE', 'NEW_SCOPE', 'REASSIGN', 'CANCEL'] as const;
export type Ruling = (typeof RULINGS)[number];

export const escalationRoutes = new Hono<Scoped>().post(
  '/quests/:id/escalation',
  describe('Settle an escalated quest. The client and the party read the notes', {
    200: questAnswer,
  }),
  ...actingOn('escalation'),
  jsonBody(
    z.object({
      decision: choice(RULINGS),
      notes: text(LONGEST.notes),
      partyShare: partyShareField,
      mayClaimAgain: blankable(z.boolean()).describe(
        "With REASSIGN, lets the party's members claim or join the quest again",
      ),
    }),
  ),
  async (c) => {
    const { situation } = c.var;
    const { decision, mayClaimAgain = false } = c.req.valid('json');
    const notes = withoutMembers(situation, c.req.valid('json').notes);
    const partyShare = parsePartyShare(situation, c.req.valid('json').partyShare);
    if (partyShare !== undefined && (decision === 'REVISE' || decision === 'REASSIGN'))
      throw invalidField('partyShare', 'is only for a ruling that ends the quest');
    return c.json({
      quest: await takeStep(situation, `RULED_${decision}`, {
        ...effectOf(situation, decision, notes, mayClaimAgain),
        notes,
        feedback: notes,
        partyShare,
      }),
    });
  },
);

function effectOf(
  situation: Situation,
  ruling: Ruling,
  notes: string,
  mayClaimAgain: boolean,
): StepOptions {
  const { scope, quest, members } = situation;
  const announce = (audiences: Recipients, outcome: string, url = `/quests/${quest.id}`) =>
    notifyOfQuest(situation, audiences, {
      kind: 'ESCALATION_SETTLED',
      text: `The review team settled “${quest.title}”: ${outcome}.`,
      detail: notes,
      url,
    });

  switch (ruling) {
    case 'REVISE':
      return {
        set: { maxRevisions: quest.maxRevisions + 1, revisionCount: quest.revisionCount + 1 },
        writes: [
          ...updateRevision(situation, {
            status: 'PENDING',
            deadline: after(scope.now, TIME_TO_REVISE),
          }),
          ...announce(['party', 'client'], 'the party will make one more revision'),
        ],
      };
    case 'COMPLETE':
      return { writes: announce(['client'], 'the work meets the brief') };
    case 'NEW_SCOPE':
      return {
        writes: announce(
          ['client'],
          'your request is new work, and a quest is drafted for it',
          `/company/quests/new?from=${quest.id}`,
        ),
      };
    case 'REASSIGN':
      return {
        set: {
          maxRevisions: quest.agreedRevisions,
          revisionCount: 0,
          barredIds: [...quest.barredIds, ...(mayClaimAgain ? [] : members.map(({ id }) => id))],
        },
        writes: announce(
          ['party', 'client'],
          `it is ${describeReopened(quest)}, for ${mayClaimAgain ? 'any' : 'another'} party`,
        ),
      };
    case 'CANCEL':
      return { writes: announce(['party', 'client'], 'it is cancelled') };
  }
}
