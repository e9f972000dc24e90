import { Hono } from 'hono';
import * as z from 'zod';
import { forbidden, invalidField } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { deadlineIn, dueTime } from '../../platform/time-zones.ts';
import { rolesOf, wrongState } from '../core/lifecycle/permissions.ts';
import { actingOn, type Situation } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { isIn, UNDER_WAY } from '../core/lifecycle/transitions.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { questAnswer, type Quest } from '../core/viewing/quest.ts';
import { closeRequest } from '../requests/request.ts';
import { updateRevision } from '../revisions/revision.ts';

export const deadlineRoutes = new Hono<Scoped>().post(
  '/quests/:id/deadline',
  describe("Staff extend the open revision's deadline, or else the quest's", { 200: questAnswer }),
  ...actingOn(),
  jsonBody(z.object({ deadline: dueTime })),
  async (c) => {
    const { situation } = c.var;
    const { viewer, quest } = situation;
    const deadline = c.req.valid('json').deadline(situation.timeZone);
    if (!rolesOf(viewer, quest).includes('IMPARTIAL_STAFF'))
      throw forbidden('Only a reviewer who had no hand in the work can extend a deadline.');
    if (!isIn(UNDER_WAY, quest)) throw wrongState(quest);
    requireLater(situation, deadline);
    return c.json({ quest: await extend(situation, deadline) });
  },
);

export const dueAtOf = ({ openRevision, quest }: Situation): string | null =>
  openRevision?.deadline ?? quest.deadline;

export function requireLater(situation: Situation, deadline: string): void {
  if (deadline <= situation.scope.now || deadline <= (dueAtOf(situation) ?? ''))
    throw invalidField('deadline', 'must be in the future, and later than the present one');
}

export function extend(situation: Situation, deadline: string): Promise<Quest> {
  const notes = `Now due on ${deadlineIn(situation.timeZone, deadline)}.`;
  const isRevisions = Boolean(situation.openRevision?.deadline);
  const writes = [
    ...(isRevisions ? updateRevision(situation, { deadline }) : []),
    closeRequest(situation, 'EXTENSION'),
    ...notifyOfQuest(situation, ['party', 'client'], {
      kind: 'DEADLINE_EXTENDED',
      text: `The deadline of “${situation.quest.title}” was extended.`,
      detail: notes,
    }),
  ];
  return takeStep(situation, 'DEADLINE_EXTENDED', {
    set: isRevisions ? {} : { deadline },
    writes,
    notes,
  });
}
