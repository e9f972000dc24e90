// What a trade will come to, for the market's page and its script. The API prices the real trade.

export interface Stock {
  price: number;
  /** How far each share that is traded moves the price. */
  step: number;
  /** How many shares the viewer holds. */
  held: number;
}

const costOf = (shares: number, { price, step }: Stock) => shares * (price + (step / 2) * shares);

export const worthOf = (stock: Stock): number => Math.abs(costOf(-stock.held, stock));

const amount = (count: number, unit: string) =>
  `${count.toLocaleString('en')} ${unit}${count === 1 ? '' : 's'}`;

export function quoteFor(shares: number, stock: Stock, canBuy: boolean): string {
  if (!Number.isInteger(shares) || shares < 1) return 'Enter a number of shares to see the total.';
  const some = amount(shares, 'share');
  const buying = `Buying ${some} costs ${amount(costOf(shares, stock), 'coin')}.`;
  const selling =
    shares > stock.held
      ? `You have only ${amount(stock.held, 'share')} to sell.`
      : `Selling ${some} brings ${amount(-costOf(-shares, stock), 'coin')}.`;
  return [canBuy && buying, stock.held > 0 && selling].filter(Boolean).join(' ');
}
