import {
  and,
  desc,
  eq,
  gt,
  gte,
  inArray,
  isNotNull,
  isNull,
  lte,
  sql,
  type SQL,
} from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import { charges, ledgerEntries, payments, stripeCalls } from '../../../drizzle/money.ts';
import { isAdmin } from '../../accounts/admins.ts';
import { notify } from '../../notifications/notify.ts';
import { commit, retryOnRace, type Statement } from '../../platform/database/commit.ts';
import { withoutQuery } from '../../platform/database/drizzle.ts';
import { guardUnchanged, hasRow } from '../../platform/database/guards.ts';
import { readMoneyRules } from '../../platform/guild-settings/money-rules.ts';
import { logError } from '../../platform/log.ts';
import type { Scope } from '../../platform/scope.ts';
import { SECOND } from '../../platform/time.ts';
import type { MoneyConsequences } from '../consequences.ts';
import { BY_STRIPE } from '../ledger-accounts.ts';
import { isHeld } from '../payment.ts';
import { receive } from '../receiving.ts';
import { countRefunded } from '../refunds.ts';
import { carryOutSettlements } from '../settling.ts';
import { bookDisputes, bookRefunds, bookTransfers, hasOpenDispute, type Books } from './booking.ts';
import { nextCheckOf } from './client.ts';
import { fetchCharge, type AtStripe, type JustMade, type Paid } from './fetching.ts';
import { retryTransfers } from './queue.ts';

const CHECKS_A_RUN = 20;

export interface Reconciled extends Books {
  currency: string;
  atStripe: AtStripe;
}

/**
 * Fetches a charge from Stripe, and updates the ledger to match. The webhook, the return page, cron
 * and the outbox all call this, so they rely only on Stripe's present answer.
 */
export const reconcile = (
  scope: Scope,
  consequences: MoneyConsequences,
  which: SQL | undefined,
  justMade: JustMade = {},
): Promise<Reconciled | undefined> =>
  retryOnRace(async () => {
    const books = await readBooks(scope, which);
    if (!books) return undefined;
    const { charge, currency, calls } = books;
    const atStripe = await fetchCharge(
      scope,
      charge,
      currency,
      calls.some(({ userId }) => userId),
      justMade,
    );
    const news = atStripe.state === 'PAID' ? await writesFor(books, atStripe, consequences) : [];
    const changedAt = news.length > 0 ? scope.now : charge.changedAt;
    const isIt = eq(charges.id, charge.id);
    await commit(scope, [
      guardUnchanged('same_charge', hasRow(charges, isIt, eq(charges.revision, charge.revision))),
      scope.db
        .update(charges)
        .set({
          changedAt,
          revision: charge.revision + Number(news.length > 0 || atStripe.state === 'EXPIRED'),
          checkAt: atStripe.state === 'EXPIRED' ? null : nextCheckOf(changedAt, scope.now),
          state: atStripe.state === 'OPEN' ? undefined : atStripe.state,
        })
        .where(isIt),
      ...news,
    ]);
    return { ...books, atStripe };
  }, 6);

async function readBooks(scope: Scope, which: SQL | undefined) {
  const { db } = scope;
  const found = (column: SQLiteColumn) =>
    db
      .select({ column })
      .from(charges)
      .where(and(which, isNotNull(charges.sessionId)))
      .orderBy(desc(charges.id))
      .limit(1);
  const [[row], calls, entries, { currency }] = await Promise.all([
    db
      .select({ charge: charges, payment: payments })
      .from(charges)
      .innerJoin(payments, eq(payments.id, charges.paymentId))
      .where(inArray(charges.id, found(charges.id))),
    db
      .select()
      .from(stripeCalls)
      .where(inArray(stripeCalls.chargeId, found(charges.id))),
    db
      .select({ movementId: ledgerEntries.movementId, amount: ledgerEntries.amount })
      .from(ledgerEntries)
      .where(inArray(ledgerEntries.paymentId, found(charges.paymentId))),
    readMoneyRules(scope),
  ]);
  return row && { scope, ...row, calls, entries, currency };
}

async function writesFor(
  books: Books,
  paid: Paid,
  consequences: MoneyConsequences,
): Promise<Statement[]> {
  const { scope, charge, payment } = books;
  const { db } = scope;
  const { amount, paymentIntentId, stripeChargeId } = paid;
  const [isNew, isDisputed] = [charge.state !== 'PAID', hasOpenDispute(paid)];
  const takings = [...bookRefunds(books, paid), ...bookDisputes(books, paid)];
  const transfers = bookTransfers(books, paid);
  if (!isNew && takings.length === 0 && isDisputed === charge.isDisputed) return transfers;

  const consequence = await consequences[payment.purpose](scope, payment);
  const isIt = eq(payments.id, payment.id);
  const isTakenBack = and(
    isIt,
    inArray(payments.status, ['PAID', 'RELEASED']),
    gte(payments.refunded, payments.amount),
  );
  const isNewlyDisputed = isDisputed && !charge.isDisputed;
  const holdsThisCharge = (more?: SQL) =>
    hasRow(payments, isIt, eq(payments.chargeId, charge.id), isHeld, more);
  return [
    db
      .update(charges)
      .set({ amount, paymentIntentId, stripeChargeId, isDisputed })
      .where(eq(charges.id, charge.id)),
    ...(isNew
      ? receive(
          scope,
          payment,
          { id: charge.id, amount, from: BY_STRIPE, reference: stripeChargeId },
          consequence,
        )
      : []),
    ...takings,
    ...transfers,
    ...(isNewlyDisputed
      ? notify(scope, isAdmin, {
          kind: 'DISPUTED',
          text: `The payment for ${payment.description} is disputed, so its money is frozen. Answer it in Stripe's dashboard.`,
          url: '/admin/money',
        })
      : []),
    countRefunded(scope, isIt),
    ...(consequence.shaken?.(
      isNewlyDisputed ? 'DISPUTED' : 'REDUCED',
      holdsThisCharge(isNewlyDisputed ? undefined : gt(payments.refunded, payment.refunded)),
    ) ?? []),
    ...consequence.takenBack(hasRow(payments, isTakenBack)),
    db.update(payments).set({ status: 'REFUNDED' }).where(isTakenBack),
    // This also carries out a settlement that a dispute had frozen.
    ...carryOutSettlements(scope, isIt),
    ...(charge.isDisputed && !isDisputed
      ? retryTransfers(
          scope,
          sql`(select user_id from ${stripeCalls} where charge_id = ${charge.id})`,
        )
      : []),
  ];
}

export const selectChargesDue = ({ db }: Scope, by: string, which?: SQL) =>
  db
    .select()
    .from(charges)
    .where(and(lte(charges.checkAt, by), which))
    .orderBy(charges.checkAt)
    .limit(CHECKS_A_RUN);

/** A charge that fails is due again later, and holds up no other. */
export async function reconcileEach(
  scope: Scope,
  consequences: MoneyConsequences,
  due: (typeof charges.$inferSelect)[],
): Promise<void> {
  const { db, now } = scope;
  const lastStart = Date.now() + 20 * SECOND;
  for (const { id, changedAt, sessionId } of due) {
    if (Date.now() > lastStart) return;
    const isIt = eq(charges.id, id);
    // If the checkout's session was never saved, nobody was given its URL, so nobody can have paid.
    if (!sessionId)
      await commit(scope, [
        db
          .update(charges)
          .set({ state: 'EXPIRED', checkAt: null })
          .where(and(isIt, isNull(charges.sessionId))),
      ]);
    await reconcile(scope, consequences, isIt).catch(async (error: unknown) => {
      logError('stripe_failed', withoutQuery(error));
      await commit(scope, [
        db
          .update(charges)
          .set({ checkAt: nextCheckOf(changedAt, now) })
          .where(isIt),
      ]);
    });
  }
}
