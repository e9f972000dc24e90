import { matcherFor } from '../../../worker/platform/input/folding.ts';
import { part } from '../live/projector.ts';
import { options } from './constants.ts';
import type { Person, Room } from './room.ts';

const MOST_FOUND = 12;

export function onToggle(name: string, act: (isOn: boolean) => void): (isOn: boolean) => void {
  const button = part(name);
  const set = (isOn: boolean) => {
    button.ariaPressed = String(isOn);
    act(isOn);
  };
  button.addEventListener('click', () => {
    set(button.ariaPressed !== 'true');
  });
  return set;
}

export function offerKiosk(): void {
  const set = onToggle('kiosk', (isOn) => {
    document.body.classList.toggle('kiosk', isOn);
    void (isOn ? enterKiosk() : document.exitFullscreen()).catch(() => {
      // Full screen needs a tap, and some browsers have none. The controls are hidden all the same.
    });
  });
  document.addEventListener('fullscreenchange', () => {
    if (!document.fullscreenElement) set(false);
  });
  addEventListener('keydown', ({ key }) => {
    if (key === 'Escape') set(false);
  });
  if (!['0', 'false'].includes(options.get('kiosk') ?? '0')) set(true);
}

async function enterKiosk(): Promise<void> {
  await Promise.all([navigator.wakeLock.request(), document.documentElement.requestFullscreen()]);
}

/** Returns the search function, to run again when the room changes. */
export function offerSearch(room: Room, show: (people: Person[]) => void): () => void {
  const field = part('search') as HTMLInputElement;
  const search = () => {
    const wanted = field.value.trim();
    const matches = matcherFor(wanted);
    const found = wanted
      ? room.ranking().filter(({ node }) => !node.anonymous && matches(node.name))
      : [];
    part('found').textContent =
      wanted &&
      (found.length === 1
        ? `${found[0]?.node.name ?? ''} has met ${found[0]?.neighbours.size ?? 0}`
        : `${found.length || 'Nobody'} found`);
    show(found.slice(0, MOST_FOUND));
  };
  field.addEventListener('input', search);
  return search;
}
