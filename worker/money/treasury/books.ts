import { eq, getTableColumns, gt, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { ledgerEntries, payments } from '../../../drizzle/money.ts';
import { MOVEMENT_KINDS } from '../../../drizzle/vocabulary.ts';
import { allow } from '../../accounts/viewer.ts';
import { plainAmount } from '../../platform/currency.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import {
  filePrefixOf,
  readBranding,
  type Branding,
} from '../../platform/guild-settings/branding.ts';
import { describe } from '../../platform/http/operation.ts';
import { nextCursorShape, pageQuery, readNewestFirst } from '../../platform/http/paging.ts';
import { instant } from '../../platform/input/fields.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import {
  CSV,
  csvDownload,
  inChunks,
  SHORT_ROWS_A_READ,
  type Cells,
} from '../../platform/sheets/csv-out.ts';
import { withOffsetIn } from '../../platform/time-zones.ts';
import { balanceOf, isEntered, keyOfReversal } from '../ledger.ts';
import { idInAccount, refundOf } from '../ledger-accounts.ts';
import { isByHand } from './by-hand.ts';

const entryShape = z
  .object({
    id: z.string(),
    movementId: z.string(),
    kind: z.enum(MOVEMENT_KINDS),
    account: z.string(),
    amount: z.int(),
    questId: z.string().nullable(),
    paymentId: z.string().nullable(),
    description: z.string().nullable().describe('Of its payment'),
    memberName: z.string().nullable().describe("On a member's account"),
    reference: z.string().nullable(),
    canReverse: z.boolean().describe('On one entry of a movement that was recorded by hand'),
    createdAt: instant,
  })
  .meta({ id: 'LedgerEntry' });

export type LedgerEntry = z.infer<typeof entryShape>;

const selectEntries = (db: Database, where: SQL | undefined) =>
  db
    .select({
      ...getTableColumns(ledgerEntries),
      description: payments.description,
      memberName: users.name,
      canReverse:
        sql`${isByHand} and not ${isEntered(sql`${keyOfReversal('')} || ${ledgerEntries.movementId}`)}
        and (${ledgerEntries.kind} != 'RECEIVED' or ${payments.status} = 'PAID'
          or (${payments.status} = 'REFUNDED' and ${balanceOf(refundOf(idInAccount(ledgerEntries.movementId)))} = ${payments.amount}))`.mapWith(
          Boolean,
        ),
    })
    .from(ledgerEntries)
    .leftJoin(payments, eq(payments.id, ledgerEntries.paymentId))
    .leftJoin(users, eq(users.id, idInAccount(ledgerEntries.account)))
    .where(where);

type Row = Awaited<ReturnType<typeof selectEntries>>[number];

const COLUMNS: Record<string, (row: Row, branding: Branding) => Cells[number]> = {
  id: (row) => row.id,
  movementId: (row) => row.movementId,
  account: (row) => row.account,
  amount: (row) => row.amount,
  questId: (row) => row.questId,
  createdAt: (row, { timeZone }) => withOffsetIn(timeZone, row.createdAt),
  inWholeUnits: (row, { currency }) => Number(plainAmount(row.amount, currency)),
  currency: (_, { currency }) => currency,
  kind: (row) => row.kind,
  description: (row) => row.description,
  memberName: (row) => row.memberName,
  reference: (row) => row.reference,
};

export const bookRoutes = new Hono<Scoped>()
  .get(
    '/admin/ledger',
    describe("The ledger's entries, newest first", {
      200: z.object({ entries: z.array(entryShape), nextCursor: nextCursorShape }),
    }),
    allow('ADMIN'),
    queryString(pageQuery),
    async (c) => {
      const page = c.req.valid('query');
      const { rows, nextCursor } = await readNewestFirst(ledgerEntries.id, page, (isOnPage) =>
        selectEntries(c.env.db, isOnPage),
      );
      return c.json({ entries: rows.map((row) => ({ ...row, id: String(row.id) })), nextCursor });
    },
  )
  .get(
    '/admin/ledger.csv',
    describe('The whole ledger, oldest first, as a spreadsheet', { 200: CSV }),
    allow('ADMIN'),
    async (c) => {
      const branding = await readBranding(c.env);
      const rows = inChunks<Row>(
        (limit, last) =>
          selectEntries(c.env.db, gt(ledgerEntries.id, last?.id ?? 0))
            .orderBy(ledgerEntries.id)
            .limit(limit),
        (row) => Object.values(COLUMNS).map((cellOf) => cellOf(row, branding)),
        SHORT_ROWS_A_READ,
      );
      return csvDownload(c, `${filePrefixOf(branding)}-ledger`, [Object.keys(COLUMNS)], rows);
    },
  );
