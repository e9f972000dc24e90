import { eq, getTableColumns } from 'drizzle-orm';
import * as z from 'zod';
import { users } from '../../../../drizzle/accounts.ts';
import { parties } from '../../../../drizzle/parties.ts';
import { questHistory } from '../../../../drizzle/quests.ts';
import { QUEST_STATUSES } from '../../../../drizzle/vocabulary.ts';
import type { User } from '../../../accounts/user.ts';
import type { Database } from '../../../platform/database/drizzle.ts';
import { instant } from '../../../platform/input/fields.ts';
import type { ViewerSide } from '../viewing/viewer-side.ts';
import { ACTIONS, isStep, REMARKS, TRANSITIONS, type Remark, type Step } from './transitions.ts';

const STEPS = Object.keys(TRANSITIONS) as Step[];

const SEEN_BY_ONLOOKERS: (Step | Remark)[] = [
  'POSTED',
  'EDITED',
  'CLAIMED',
  'RELEASED',
  'WITHDRAWN',
  'CANCELLED',
  'PARENT_CANCELLED',
  'REOPENED',
];

/** Staff and the client read the reason for these steps. A member reads it only if they were in the party at the time. */
const WITH_A_REASON: (Step | Remark)[] = [
  'RELEASED',
  'WITHDRAWN',
  'CANCELLED',
  'REOPENED',
  'EXTENSION_ASKED',
  'CANCELLATION_ASKED',
  'REQUEST_DECLINED',
];

export const historyEntryShape = z
  .object({
    version: z.int(),
    step: z.enum([...REMARKS, ...STEPS]),
    action: z.enum(ACTIONS).nullable().describe('Null for a correction too'),
    from: z.enum(QUEST_STATUSES).nullable(),
    to: z.enum(QUEST_STATUSES),
    actor: z
      .string()
      .nullable()
      .describe("A person's name, or their party's where the viewer may not know it"),
    byViewer: z.boolean(),
    notes: z.string().nullable(),
    createdAt: instant,
  })
  .meta({ id: 'HistoryEntry' });
export type HistoryEntry = z.infer<typeof historyEntryShape>;

export const selectHistory = (db: Database, questId: string) =>
  db
    .select({ ...getTableColumns(questHistory), actorName: users.name, partyName: parties.name })
    .from(questHistory)
    .leftJoin(users, eq(users.id, questHistory.actorId))
    .leftJoin(parties, eq(parties.id, questHistory.partyId))
    .where(eq(questHistory.questId, questId))
    .orderBy(questHistory.version);

type Row = Awaited<ReturnType<typeof selectHistory>>[number];

export function historySeenBy(
  viewerSide: ViewerSide,
  rows: Row[],
  viewer: User,
  partyId: string | undefined,
): HistoryEntry[] {
  const actorOf = (row: Row) => {
    if (viewerSide === 'staff' || (viewerSide === 'party' && row.partyId === partyId))
      return row.actorName;
    return row.partyName ?? (viewerSide === 'onlooker' ? null : row.actorName);
  };
  const readsAll = viewerSide === 'staff' || viewerSide === 'client';
  return rows
    .map((row, index) => {
      const step = row.step as Step | Remark;
      const action = isStep(step) ? TRANSITIONS[step].action : null;
      const isPrivate =
        !readsAll && WITH_A_REASON.includes(step) && !isInPartyAfter(rows.slice(0, index), viewer);
      return {
        version: row.version,
        step,
        action: ACTIONS.find((each) => each === action) ?? null,
        from: row.fromStatus,
        to: row.toStatus,
        actor: actorOf(row),
        byViewer: row.actorId === viewer.id,
        notes: isPrivate ? null : row.notes,
        createdAt: row.createdAt,
      };
    })
    .filter(({ step }) => viewerSide !== 'onlooker' || SEEN_BY_ONLOOKERS.includes(step));
}

function isInPartyAfter(rows: Row[], viewer: User): boolean {
  const latest = rows.findLast(
    ({ actorId, partyId, toStatus }) => toStatus === 'OPEN' || (actorId === viewer.id && partyId),
  );
  return latest !== undefined && latest.toStatus !== 'OPEN' && latest.step !== 'LEFT';
}
