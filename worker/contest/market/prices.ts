import { sql, type SQL, type SQLWrapper } from 'drizzle-orm';

// Play money is in whole coins, and never touches the guild's ledger.

const FIRST_PRICE = 10;

/** How much each share held adds to the price. It is even, so that the mean of two prices is a whole number. */
export const PRICE_STEP = 2;

export const priceAt = (held: number): number => FIRST_PRICE + PRICE_STEP * held;

export const priceOf = (held: SQLWrapper): SQL<number> =>
  sql`(${FIRST_PRICE} + ${PRICE_STEP} * ${held})`;

/** The cost of a trade: each share costs the mean of the prices before and after. Negative for a sale. */
export const costOf = (shares: SQLWrapper, held: SQLWrapper): SQL<number> =>
  sql`(${shares} * (${priceOf(held)} + ${PRICE_STEP / 2} * ${shares}))`;
