import { and, eq, not, sql, type SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import { quests } from '../../../../drizzle/quests.ts';
import type {
  CompanyAbsence,
  CompanyStanding,
  Hold,
  PaymentStatus,
  QuestStatus,
} from '../../../../drizzle/vocabulary.ts';
import type { Statement } from '../../../platform/database/commit.ts';
import type { Scope } from '../../../platform/scope.ts';

// A hold keeps a quest from every adventurer outside its party: see `visibleTo`. To add a kind, name
// it in HOLDS, and set `holds` to `withHold` or `withoutHold` in the batch that causes it.
// Triggers keep APPROVAL and CLIENT_AWAY, from the company's standing and its absence.

/** An equality, so that the board's index can step over held quests. */
export const isUnheld = (holds: SQLiteColumn = quests.holds): SQL => sql`${holds} = '[]'`;

export const hasHold = (hold: Hold): SQL =>
  sql`exists (select 1 from json_each(${quests.holds}) where value = ${hold})`;

export const withHold = (hold: Hold): SQL =>
  sql`(select json_group_array(value) from (select value from json_each(${quests.holds}) union select ${hold}))`;

export const withoutHold = (hold: Hold): SQL =>
  sql`(select json_group_array(value) from json_each(${quests.holds}) where value != ${hold})`;

/** The holds that the API reports. A cancelled quest keeps its stored holds, so it stays hidden, but reports none. */
export const holdsOf = ({ status, holds }: { status: QuestStatus; holds: Hold[] }): Hold[] =>
  status === 'OPEN' ? holds : [];

/** Goes before lifting a hold: the wait for a party starts when members can first see the quest. */
export const restartWait = ({ db, now }: Scope, which: SQL): Statement =>
  db
    .update(quests)
    .set({ statusSince: now })
    .where(and(which, eq(quests.status, 'OPEN'), not(isUnheld())));

/** Completes "The quest is …" for a quest that has gone back to OPEN. */
export const describeReopened = ({
  holds,
  companyStanding,
  companyAbsence,
  splitParent,
  status,
  payment,
}: {
  status: QuestStatus;
  payment: { status: PaymentStatus } | null;
  holds: Hold[];
  companyStanding: CompanyStanding | null;
  companyAbsence: CompanyAbsence | null;
  splitParent: { status: QuestStatus } | null;
}): string =>
  (payment && (status === 'CANCELLED' || payment.status === 'REFUNDED')) ||
  holds.some((hold) => hold !== 'APPROVAL' && hold !== 'CLIENT_AWAY') ||
  companyAbsence !== null ||
  splitParent?.status === 'CANCELLED' ||
  (companyStanding ?? 'APPROVED') !== 'APPROVED'
    ? 'open again, and held off the board for now'
    : 'back on the board';
