import { quoteFor, worthOf, type Stock } from '../../portal/events/contest/quotes.ts';
import { followScoreboard } from './scoreboard.ts';

// Keeps a phone's prices, totals and worth live. What is being typed is left alone.

const stocks = [...document.querySelectorAll<HTMLElement>('[data-price]')];

const stockIn = ({ dataset }: HTMLElement): Stock => ({
  price: Number(dataset.price),
  step: Number(dataset.step),
  held: Number(dataset.held),
});

function show(within: ParentNode | null, selector: string, value: number | string): void {
  const [element, text] = [within?.querySelector(selector), value.toLocaleString('en')];
  // A screen reader would announce an unchanged total again.
  if (element && element.textContent !== text) element.textContent = text;
}

function showTotals(row: HTMLElement): void {
  const stock = stockIn(row);
  const shares = row.querySelector<HTMLInputElement>('[name=shares]')?.value ?? '';
  show(row, '[data-worth]', worthOf(stock));
  show(
    row,
    '[data-quote]',
    quoteFor(Number(shares), stock, row.querySelector('[value=buy]') !== null),
  );
  // The API accepts the trade only at the price and number of shares whose total is shown.
  row.querySelector('[name=limit]')?.setAttribute('value', String(stock.price));
  row.querySelector('[name=quoted]')?.setAttribute('value', shares);
}

for (const row of stocks) {
  showTotals(row);
  row.addEventListener('input', () => {
    showTotals(row);
  });
}

followScoreboard(({ teams, market }) => {
  for (const { id, level } of teams) {
    const row = document.querySelector<HTMLElement>(`[data-team="${id}"]`);
    show(row, '[data-level]', level);
    if (!row || !stocks.includes(row)) continue;
    row.dataset.price = String(level);
    showTotals(row);
  }
  show(
    document,
    '[data-total-worth]',
    stocks.reduce((sum, row) => sum + worthOf(stockIn(row)), 0),
  );
  const traders = document.querySelector('[data-traders]');
  const model = traders?.firstElementChild;
  if (!model || !market?.traders.length) return;
  traders.replaceChildren(
    ...market.traders.map(({ name, worth }) => {
      const line = model.cloneNode(true) as Element;
      show(line, 'bdi', name);
      show(line, '.amount', worth);
      return line;
    }),
  );
});
