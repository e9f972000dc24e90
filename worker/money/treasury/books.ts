import { desc, eq, getTableColumns, gt, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { ledgerEntries, payments } from '../../../drizzle/money.ts';
import { MOVEMENT_KINDS } from '../../../drizzle/vocabulary.ts';
import { allow } from '../../accounts/viewer.ts';
import { filePrefixOf, readBranding } from '../../platform/guild-settings/branding.ts';
import { plainAmount } from '../../platform/currency.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { describe } from '../../platform/http/operation.ts';
import { nextCursorShape, pageQuery, pastCursor, toPage } from '../../platform/http/paging.ts';
import { instant } from '../../platform/input/fields.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { CSV, csvDownload, inChunks, SHORT_ROWS_A_READ } from '../../platform/sheets/csv-out.ts';
import { withOffsetIn } from '../../platform/time-zones.ts';
import { idInAccount, refundOf } from '../ledger-accounts.ts';
import { balanceOf, isEntered, keyOfReversal } from '../ledger.ts';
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
      const found = await selectEntries(c.env.db, pastCursor(ledgerEntries.id, page))
        .orderBy(desc(ledgerEntries.id))
        .limit(page.limit + 1);
      const { rows, nextCursor } = toPage(found, page, ({ id }) => id);
      return c.json({ entries: rows.map((row) => ({ ...row, id: String(row.id) })), nextCursor });
    },
  )
  .get(
    '/admin/ledger.csv',
    describe('The whole ledger, oldest first, as a spreadsheet', { 200: CSV }),
    allow('ADMIN'),
    async (c) => {
      const branding = await readBranding(c.env);
      const { currency, timeZone } = branding;
      const rows = inChunks<Awaited<ReturnType<typeof selectEntries>>[number]>(
        (limit, last) =>
          selectEntries(c.env.db, gt(ledgerEntries.id, last?.id ?? 0))
            .orderBy(ledgerEntries.id)
            .limit(limit),
        (row) => [
          row.id,
          row.movementId,
          row.account,
          row.amount,
          row.questId,
          withOffsetIn(timeZone, row.createdAt),
          Number(plainAmount(row.amount, currency)),
          currency,
          row.kind,
          row.description,
          row.memberName,
          row.reference,
        ],
        SHORT_ROWS_A_READ,
      );
      const headings = [
        'id',
        'movementId',
        'account',
        'amount',
        'questId',
        'createdAt',
        'inWholeUnits',
        'currency',
        'kind',
        'description',
        'memberName',
        'reference',
      ];
      return csvDownload(c, `${filePrefixOf(branding)}-ledger`, [headings], rows);
    },
  );
