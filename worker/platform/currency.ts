import { boundedCache } from './cache.ts';

// By ISO 4217. `Intl` gives no decimals for some that have two, such as HUF, IDR and COP.
const NO_DECIMALS = 'BIF CLP DJF GNF ISK JPY KMF KRW MGA PYG RWF UGX VND VUV XAF XOF XPF';
const THREE_DECIMALS = 'BHD IQD JOD KWD LYD OMR TND';

/** Stripe's limit. */
export const LARGEST_AMOUNT = 99_999_999;

const decimalsOf = (currency: string): number =>
  NO_DECIMALS.includes(currency) ? 0 : THREE_DECIMALS.includes(currency) ? 3 : 2;

const formats = boundedCache<Intl.NumberFormat>(8);

function formatOf(currency: string): Intl.NumberFormat {
  const digits = decimalsOf(currency);
  return formats(
    currency,
    () =>
      new Intl.NumberFormat('en', {
        style: 'currency',
        currency,
        minimumFractionDigits: digits,
        maximumFractionDigits: digits,
      }),
  );
}

/** "€1,250.50" */
export const formatAmount = (amount: number, currency: string): string =>
  formatOf(currency).format(amount / 10 ** decimalsOf(currency));

/** "1250.50", for a field or a spreadsheet. */
export const plainAmount = (amount: number, currency: string): string =>
  (amount / 10 ** decimalsOf(currency)).toFixed(decimalsOf(currency));

/** Reads an amount as people type it, in whole units. A `fault` completes a sentence that starts with the field. */
export function readAmount(
  typed: string,
  currency: string,
): { amount: number } | { fault: string } {
  const decimals = decimalsOf(currency);
  const example = {
    fault: `must be an amount, like ${plainAmount(1250 * 10 ** decimals, currency)}`,
  };
  const [, before = '', figures = '', behind = ''] =
    /^([^\d.,]*)([\d.,' ]*\d)(?:[.,]-)?([^\d.,]*)$/.exec(
      typed.slice(0, 60).normalize('NFKC').replace(/\s+/g, ' ').replaceAll('’', "'"),
    ) ?? [];
  if (!figures || typed.length > 60) return example;
  const marks = marksOf(currency);
  if (![before, behind].every((mark) => marks.includes(mark.trim().toUpperCase())))
    return /\p{Sc}|[a-z]{3}/iu.test(before + behind)
      ? { fault: `must be in ${currency}` }
      : example;

  // With three decimals, "1.250" is how the guild's own pages write an amount, so it is not refused
  // as ambiguous.
  const points = decimals === 3 && /^\d+\.\d{3}$/.test(figures) ? ['.'] : ['.', ','];
  const readings = [
    ...new Set(points.flatMap((point) => withPoint(figures, point, decimals) ?? [])),
  ];
  const [amount, other] = readings;
  if (amount === undefined)
    return decimals === 0 && /[.,]\d{1,2}$/.test(figures)
      ? { fault: `must be a whole number: ${currency} has no decimals` }
      : example;
  if (other !== undefined)
    return {
      fault: `could be ${plainAmount(Math.max(amount, other), currency)} or ${plainAmount(Math.min(amount, other), currency)}. Which do you mean? Type it with no mark between the thousands`,
    };
  return amount > LARGEST_AMOUNT
    ? { fault: `must be at most ${formatAmount(LARGEST_AMOUNT, currency)}` }
    : { amount };
}

function marksOf(currency: string): string[] {
  const symbol = (currencyDisplay: 'symbol' | 'narrowSymbol') =>
    new Intl.NumberFormat('en', { style: 'currency', currency, currencyDisplay })
      .formatToParts(0)
      .find(({ type }) => type === 'currency')?.value ?? '';
  return ['', currency, symbol('symbol'), symbol('narrowSymbol')].map((mark) =>
    mark.normalize('NFKC').toUpperCase(),
  );
}

/** What the figures mean if `point` is the decimal mark, and any other mark parts the thousands. */
function withPoint(figures: string, point: string, decimals: number): number | undefined {
  const [whole = '', fraction = '', ...more] = figures.split(point);
  const isGrouped = /^[1-9]\d{0,2}([.,' ])(\d{2,3}\1)*\d{3}$/.test(whole);
  if (more.length > 0 || !(isGrouped || /^\d*$/.test(whole)) || !/^\d*$/.test(fraction))
    return undefined;
  // Trailing zeros are ignored, except that with no decimals the three digits of "1.250" may be
  // thousands.
  const kept = decimals === 0 && fraction.length === 3 ? fraction : fraction.replace(/0+$/, '');
  return kept.length > decimals
    ? undefined
    : Number(whole.replace(/\D/g, '') + kept.padEnd(decimals, '0'));
}
