import { fold } from '../../../worker/platform/input/folding.ts';
import { make, part, tinted } from '../live/projector.ts';
import { reducedMotion, WALL } from './constants.ts';
import { colourOf, portraitOf } from './portraits.ts';
import { nameOf, type Meeting, type Person, type Room } from './room.ts';

const TOP = 6;
const LEGEND = 6;
const TICKER_PIXELS_A_SECOND = 70;

function faceOf({ node }: Person): HTMLCanvasElement {
  const face = Object.assign(make('canvas'), { width: 128, height: 128, ariaHidden: 'true' });
  face.getContext('2d')?.drawImage(portraitOf(node), 0, 0);
  return face;
}

const named = (person: Person) => tinted(make('bdi', nameOf(person)), colourOf(person.node));

const lineOf = ({ from, to }: Meeting) => make('li', named(from), ' met ', named(to));

/** `added` is what is new since the last call; without it, every list is written afresh. */
export function showRoom(room: Room, added?: Meeting[]): void {
  const meetings = [...room.meetings.values()];
  part('people').textContent = room.people.size.toLocaleString('en');
  part('connections').textContent = meetings.length.toLocaleString('en');
  part('empty').hidden = meetings.length > 0;
  if (added) part('list').prepend(...added.map(lineOf).reverse());
  else part('list').replaceChildren(...meetings.map(lineOf).reverse());
  showTop(room);
  showLegend(room);
  showTicker(meetings.slice(Math.max(0, meetings.length - WALL.TICKER_MAX)).reverse());
}

function showTop(room: Room): void {
  const top = room
    .ranking()
    .filter(({ node }) => !node.anonymous)
    .slice(0, TOP);
  part('top').replaceChildren(
    ...top.map((person) => {
      const row = tinted(
        make('li', faceOf(person), named(person), make('strong', String(person.neighbours.size))),
        colourOf(person.node),
      );
      row.style.setProperty(
        '--share',
        String(person.neighbours.size / (top[0]?.neighbours.size ?? 1)),
      );
      return row;
    }),
  );
}

function showLegend(room: Room): void {
  const majors = [...room.people.values()].flatMap(({ node }) => node.major ?? []);
  const commonest = [...Map.groupBy(majors, fold).values()]
    .sort((one, other) => other.length - one.length)
    .slice(0, LEGEND);
  part('legend').replaceChildren(
    ...commonest.map(([major = '']) => tinted(make('li', major), colourOf({ major }))),
  );
}

let scrolling: Animation | undefined;

function showTicker(latest: Meeting[]): void {
  const ticker = part('ticker');
  const elapsed = Number(scrolling?.currentTime ?? 0);
  scrolling?.cancel();
  ticker.replaceChildren(...latest.map(lineOf));
  const width = ticker.scrollWidth;
  if (reducedMotion.matches || width <= (ticker.parentElement?.clientWidth ?? 0)) return;
  // Twice over, so that the end runs into the start.
  ticker.append(...latest.map(lineOf));
  scrolling = ticker.animate(
    { translate: ['0', '-50%'] },
    { duration: (1000 * width) / TICKER_PIXELS_A_SECOND, iterations: Infinity },
  );
  scrolling.currentTime = elapsed;
}

export function showSpotlight(meeting: Meeting | undefined): void {
  const banner = part('spotlight');
  const words = meeting ? `${nameOf(meeting.from)} met ${nameOf(meeting.to)}` : '';
  if (banner.textContent === words) return;
  if (!meeting) banner.replaceChildren();
  else {
    const { from, to } = meeting;
    const names = make('span', named(from), ' met ', named(to));
    banner.replaceChildren(make('p', faceOf(from), names, faceOf(to)));
  }
}
