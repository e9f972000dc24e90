import { and, inArray, sql, type SQL } from 'drizzle-orm';
import type { SQLiteUpdateSetSource } from 'drizzle-orm/sqlite-core';
import { payments } from '../../../drizzle/money.ts';
import { questHistory, quests } from '../../../drizzle/quests.ts';
import { stopBilling } from '../../money/billing.ts';
import { settle } from '../../money/settling.ts';
import type { Statement } from '../../platform/database/batch.ts';
import { insertFrom } from '../../platform/database/bulk.ts';
import type { Scope } from '../../platform/scope.ts';
import { TRANSITIONS, type Step } from '../core/lifecycle/transitions.ts';

/**
 * Takes a step for each quest that meets a condition inside the batch, so that parts which end at
 * the same moment cannot each leave their whole to the other. It is for quests with no party.
 */
export function takeStepForEach(
  { db, now }: Scope,
  which: SQL | undefined,
  step: Step,
  set: SQLiteUpdateSetSource<typeof quests> = {},
): Statement[] {
  const { from, to } = TRANSITIONS[step];
  const isDue = and(which, inArray(quests.status, from));
  const version = sql`${quests.version} + 1`;
  return [
    insertFrom(
      db,
      questHistory,
      {
        questId: quests.id,
        version,
        step,
        fromStatus: quests.status,
        toStatus: to ?? quests.status,
        createdAt: now,
      },
      sql`${quests} where ${isDue}`,
    ),
    db
      .update(quests)
      .set({ ...set, version, status: to ?? undefined, statusSince: now })
      .where(isDue),
  ];
}

/** Voids their invoices, and refunds whatever is held for them. */
export function refundEach(scope: Scope, which: SQL | undefined): Statement[] {
  const isTheirs = sql`${payments.questId} in (select ${quests.id} from ${quests} where ${which})`;
  return [...stopBilling(scope, isTheirs), ...settle(scope, isTheirs, { payees: [], share: 0 })];
}
