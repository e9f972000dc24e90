import { matcherFor } from '../../../worker/platform/input/folding.ts';
import { isExpected, moveFor, nameOf, noteOn, wordsOf, type Guest, type Report } from './guest.ts';

function part(name: string, within: ParentNode = document): HTMLElement {
  const element = within.querySelector<HTMLElement>(`[data-${name}]`);
  if (!element) throw new Error(`The door has no ${name}.`);
  return element;
}

let drawn = '';

export function showGuests(guests: Guest[], reports: Report[], typed: string): void {
  const { timeZone, givesSeats } = part('door').dataset;
  const arrived = guests.filter(({ status }) => status === 'CHECKED_IN').length;
  const expected = arrived + guests.filter(({ status }) => status === 'REGISTERED').length;
  part('count').textContent = `${arrived} of ${expected} checked in`;
  Object.assign(part('meter'), { max: expected || 1, value: arrived });

  const isSearching = typed.trim() !== '';
  const matches = matcherFor(typed);
  const found = guests.filter((guest) =>
    isSearching ? matches(`${guest.name} ${guest.companyName ?? ''}`) : isExpected(guest),
  );
  // Skip an unchanged list: redrawing could replace a button while someone is pressing it.
  const next = JSON.stringify([found, reports, isSearching]);
  if (next === drawn) return;
  drawn = next;
  part('heading').textContent = isSearching ? 'Found' : 'Still to arrive';
  part('rows').replaceChildren(...found.map((guest) => rowOf(guest, givesSeats !== undefined)));
  part('rows').hidden = found.length === 0;
  part('nobody').hidden = found.length > 0;
  part('pager').hidden = true;
  part('reported').hidden = reports.length === 0;
  part('reports').replaceChildren(
    ...reports.map((report) =>
      Object.assign(document.createElement('li'), { textContent: wordsOf(report, timeZone) }),
    ),
  );
}

function rowOf(guest: Guest, givesSeats: boolean): Node {
  const row = (part('row') as HTMLTemplateElement).content.cloneNode(true) as DocumentFragment;
  const move = moveFor(guest, givesSeats);
  part('name', row).textContent = guest.name;
  part('note', row).textContent = noteOn(guest);
  row.querySelector('[name=id]')?.setAttribute('value', guest.id);
  const button = part('move', row);
  if (move)
    Object.assign(button, {
      value: move.intent,
      textContent: move.label,
      ariaLabel: `${move.label} ${nameOf(guest)}`,
    });
  else button.remove();
  button.classList.toggle('primary', move?.intent === 'admit');
  return row;
}

export function showState(tone: 'good' | 'warn' | 'bad' | 'plain', words: string): void {
  const state = part('state');
  state.hidden = false;
  for (const each of ['good', 'warn', 'bad', 'plain']) state.classList.toggle(each, each === tone);
  if (state.textContent !== words) state.textContent = words;
}

/** Shows a link to the ticket of a walk-in who gave no email address. */
export function offerTicket(ticket: string | undefined): void {
  Object.assign(part('ticket'), { hidden: !ticket, href: `/ticket/${ticket ?? ''}` });
}

/** Disables the rows briefly. A removed row moves the next guest's button to where a double tap would press it. */
export function holdRows(isHeld: boolean): void {
  part('rows').inert = isHeld;
}
