import { and, eq, lt, lte, or, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { memberships } from '../../drizzle/membership.ts';
import { payments } from '../../drizzle/money.ts';
import { loadPerson } from '../accounts/people/listing.ts';
import { allow, signedIn } from '../accounts/viewer.ts';
import { bill, isDue, rebill, stopBilling } from '../money/billing.ts';
import type { Consequence } from '../money/consequences.ts';
import { owesDues } from '../money/lapsed.ts';
import { allWith, type PaymentRow } from '../money/payment.ts';
import { keepWhatIsEarned } from '../money/settling.ts';
import { notify } from '../notifications/notify.ts';
import { audit } from '../platform/audit.ts';
import { dueJob } from '../platform/background/jobs.ts';
import { commit, type Statement } from '../platform/database/commit.ts';
import { insertFrom, selectIfAny } from '../platform/database/bulk.ts';
import { preparedRead } from '../platform/database/prepared-read.ts';
import { conflict } from '../platform/errors.ts';
import { describe } from '../platform/http/operation.ts';
import { instant } from '../platform/input/fields.ts';
import { jsonBody } from '../platform/input/validation.ts';
import { moneyRule } from '../platform/guild-settings/money-rules.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { after, DAY } from '../platform/time.ts';

const REMIND_BEFORE = 30 * DAY;
/** A fee is held this long, so that a payment recorded by mistake can be undone. */
const HELD_FOR = 14 * DAY;

const yearsOn = (time: SQLWrapper, years: string) =>
  sql`strftime('%Y-%m-%dT%H:%M:%fZ', ${time}, ${years})`;

const duesAnswer = z.object({
  dues: z
    .object({
      paidUntil: instant,
      isLapsed: z.boolean(),
      isWaived: z.boolean(),
      paymentId: z.string().nullable().describe('Of the invoice that is due, if one is'),
    })
    .nullable()
    .describe('Null for someone who has no fee to pay'),
});

export type Dues = z.infer<typeof duesAnswer>['dues'];

export const duesRoutes = new Hono<Scoped>()
  .get(
    '/membership/dues',
    describe("Read one's yearly membership", { 200: duesAnswer }),
    signedIn,
    async (c) => c.json(await duesOf(c.env, c.var.viewer.id)),
  )
  .get(
    '/admin/users/:id/dues',
    describe("Read someone's yearly membership", { 200: duesAnswer }),
    allow('ADMIN'),
    async (c) => c.json(await duesOf(c.env, c.req.param('id'))),
  )
  .patch(
    '/admin/users/:id/dues',
    describe("Waive someone's membership fee, or ask for it again", { 200: duesAnswer }),
    allow('ADMIN'),
    jsonBody(z.object({ isWaived: z.boolean() })),
    async (c) => {
      const { db } = c.env;
      const id = c.req.param('id');
      const [{ user }, { dues }] = await Promise.all([loadPerson(db, id), duesOf(c.env, id)]);
      if (!dues) throw conflict('NO_DUES', 'They have no membership fee to pay.');
      const change = c.req.valid('json');
      return c.json(
        await duesOf(c.env, id, [
          db.update(memberships).set(change).where(eq(memberships.userId, id)),
          ...billDues(c.env, id),
          ...audit(c.env, c.var.viewer, {
            action: 'PERSON_CHANGED',
            subject: { type: 'PERSON', id, name: user.name },
            before: { feeWaived: dues.isWaived },
            after: { feeWaived: change.isWaived },
          }),
        ]),
      );
    },
  );

const readDues = preparedRead(['userId'], (db, { userId }: { userId: string }) => [
  db
    .select({
      paidUntil: memberships.paidUntil,
      isLapsed: sql`${memberships.isLapsed} and not ${memberships.isWaived}`.mapWith(Boolean),
      isWaived: memberships.isWaived,
      paymentId: payments.id,
    })
    .from(memberships)
    .leftJoin(payments, and(eq(payments.userId, memberships.userId), isDue))
    .where(and(eq(memberships.userId, userId), or(owesDues, eq(memberships.isWaived, true)))),
]);

async function duesOf(scope: Scope, userId: string, writes: Statement[] = []) {
  const [[dues]] = await commit(scope, writes, readDues.inBatch({ userId }));
  return { dues: dues ?? null };
}

/** Starts a new member's dues. Members who joined before there was a fee are never billed. */
export const startDues = (scope: Scope, userId: string): Statement[] => [
  insertFrom(
    scope.db,
    memberships,
    { userId, paidUntil: scope.now, isLapsed: true },
    sql`(select 1) where ${moneyRule('payments')} != 'OFF' and ${moneyRule('membershipFee')} > 0`,
  ).onConflictDoNothing(),
  ...billDues(scope, userId),
];

const fee = moneyRule('membershipFee');

/** What billing has to do, for one member or else for all. */
function billingDue({ now }: Scope, userId?: string) {
  const isTheirs = userId ? eq(memberships.userId, userId) : sql`true`;
  const isTheirBill = userId ? eq(payments.userId, userId) : allWith('DUE', 'MEMBERSHIP');
  const stillOwes = sql`exists (select 1 from ${memberships} where ${memberships.userId} = ${payments.userId} and ${owesDues})`;
  return {
    toBill: sql`${memberships} where ${isTheirs} and ${memberships.paidUntil} < ${after(now, REMIND_BEFORE)} and ${owesDues}
      and not exists (select 1 from ${payments} where ${payments.userId} = ${memberships.userId} and ${isDue})`,
    isNoLongerOwed: sql`${isTheirBill} and not ${stillOwes}`,
    isAboveFee: sql`${isTheirBill} and ${payments.amount} > ${fee}`,
  };
}

/** Invoices those whose year has ended or soon will, and stops billing those who no longer owe. */
function billDues(scope: Scope, userId?: string): Statement[] {
  const { toBill, isNoLongerOwed, isAboveFee } = billingDue(scope, userId);
  return [
    ...stopBilling(scope, isNoLongerOwed),
    // A fee that was mistyped is put right. One that has gone up waits for their next year.
    ...rebill(scope, isAboveFee, fee),
    ...notify(scope, sql`${users.id} in (select ${memberships.userId} from ${toBill})`, {
      kind: 'DUES_OWED',
      text: 'Your membership fee for the coming year is due.',
      detail:
        'While a membership is unpaid, you can finish the work that you have, but take on no more.',
      url: '/payments',
    }),
    ...bill(
      scope,
      {
        purpose: 'MEMBERSHIP',
        userId: memberships.userId,
        description: 'a year of membership',
        amount: fee,
      },
      toBill,
    ),
  ];
}

const hasEnded = ({ now }: Scope) =>
  and(lte(memberships.paidUntil, now), eq(memberships.isLapsed, false));

export const lapseAndBillDues = dueJob(
  (scope) => {
    const { toBill, isNoLongerOwed, isAboveFee } = billingDue(scope);
    return selectIfAny(
      scope.db,
      sql`${memberships} where ${hasEnded(scope)}`,
      toBill,
      sql`${payments} where ${isNoLongerOwed}`,
      sql`${payments} where ${isAboveFee}`,
    );
  },
  (scope) =>
    commit(scope, [
      ...notify(
        scope,
        sql`${users.id} in (select ${memberships.userId} from ${memberships} where ${hasEnded(scope)} and ${owesDues})`,
        {
          kind: 'MEMBERSHIP_LAPSED',
          text: 'Your membership has ended. You can finish your work, and take on more once you have renewed it.',
          url: '/payments',
        },
      ),
      scope.db.update(memberships).set({ isLapsed: true }).where(hasEnded(scope)),
      ...billDues(scope),
    ]),
);

export const keepDuesMoney = keepWhatIsEarned((now) =>
  and(allWith('PAID', 'MEMBERSHIP'), lt(payments.paidAt, after(now, -HELD_FOR))),
);

export function duesConsequence({ db, now }: Scope, { userId }: PaymentRow): Consequence {
  const isTheirs = eq(memberships.userId, userId ?? '');
  const shorter = yearsOn(memberships.paidUntil, '-1 year');
  const takeYearBack = (onlyIf?: SQL) =>
    db
      .update(memberships)
      .set({ paidUntil: shorter, isLapsed: sql`${shorter} <= ${now}` })
      .where(and(isTheirs, onlyIf));
  return {
    paid: (isPaid) => [
      db
        .update(memberships)
        .set({
          paidUntil: yearsOn(sql`max(${memberships.paidUntil}, ${now})`, '+1 year'),
          isLapsed: false,
        })
        .where(and(isTheirs, isPaid)),
    ],
    takenBack: (isTakenBack) => [takeYearBack(isTakenBack)],
    undone: [takeYearBack()],
  };
}
