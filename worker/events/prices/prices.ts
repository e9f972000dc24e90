import * as z from 'zod';
import { isStaff, type User } from '../../accounts/user.ts';
import { forbidden, invalidField } from '../../platform/errors.ts';
import { clearable } from '../../platform/input/fields.ts';
import { parseOrRefuse } from '../../platform/input/validation.ts';
import {
  amountFieldIfOn,
  readAmountField,
  type MoneyRules,
} from '../../platform/guild-settings/money-rules.ts';
import { isPriced, refundUntilOf } from '../event.ts';
import type { EventRow } from '../viewed-event.ts';
import { eventTimeField, instantOf } from '../zoned-time.ts';

export const priceFields = {
  price: amountFieldIfOn(
    'Of a ticket. For an event that staff lead, and ignored while payments are off',
  ),
  memberPrice: amountFieldIfOn('For a member who registers signed in'),
  refundUntil: z
    .unknown()
    .optional()
    .meta({
      type: ['string', 'null'],
      description: 'Until when a guest who cancels is refunded. Left out, the start',
    }),
};

type Given = Partial<Record<keyof typeof priceFields, unknown>>;
export type Prices = Pick<EventRow, 'price' | 'memberPrice' | 'refundUntil'>;

export const hasPrices = (given: Given): boolean =>
  [given.price, given.memberPrice, given.refundUntil].some((each) => each !== undefined);

const FREE = { price: 0, memberPrice: null };

/** The columns that a new or an edited event's prices change. */
export function pricesIn(
  { payments }: MoneyRules,
  given: Given,
  {
    timeZone,
    mayCharge,
    mayMakeFree,
    present,
  }: { timeZone: string; mayCharge: boolean; mayMakeFree?: boolean; present?: EventRow },
): Partial<Prices> {
  // Staff can make an event free even if payments have been turned off, or its lead has left the staff.
  if (mayMakeFree && present?.price && given.price === null && !given.memberPrice) return FREE;
  if (payments === 'OFF' || !hasPrices(given)) return {};
  const [price = present?.price, memberPrice = present?.memberPrice] = (
    ['price', 'memberPrice'] as const
  ).map((name) => readAmountField(name, given[name]));
  const { refundUntil: typed } = parseOrRefuse(
    z.object({ refundUntil: clearable(eventTimeField).optional() }),
    given,
  );
  const until = typed ? instantOf(typed, timeZone) : undefined;
  if (until && 'fault' in until) throw invalidField('refundUntil', until.fault);
  const refundUntil = until ? until.instant : typed;
  const movesRefunds =
    present &&
    refundUntil !== undefined &&
    refundUntilOf({ ...present, refundUntil }) !== refundUntilOf(present);
  const isChanged =
    (price ?? 0) !== (present?.price ?? 0) ||
    (memberPrice ?? null) !== (present?.memberPrice ?? null) ||
    (Boolean(price) && movesRefunds);
  if (!mayCharge && isChanged)
    throw forbidden('Only staff can set prices, and only on an event that staff lead.');
  if (!price) {
    if (memberPrice && given.memberPrice !== undefined)
      throw invalidField('memberPrice', 'needs a price for everyone else');
    return typeof present?.price === 'number' ? FREE : {};
  }
  if ((memberPrice ?? 0) > price)
    throw invalidField('memberPrice', 'must be no more than the price');
  return { price, memberPrice: memberPrice ?? null, refundUntil };
}

/** What someone who registers now will pay. A partner takes no seat, and pays nothing. */
export function priceFor(
  event: EventRow,
  account: User | null,
  hasLapsed: boolean,
  isPartner: boolean,
): number | null {
  if (!isPriced(event) || isPartner) return null;
  const isMember =
    account !== null && (isStaff(account) || (account.role === 'ADVENTURER' && !hasLapsed));
  const price = isMember ? (event.memberPrice ?? event.price) : event.price;
  return price === 0 ? null : price;
}
