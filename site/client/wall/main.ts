import { follow } from '../live/feed.ts';
import { part, showFeedState } from '../live/projector.ts';
import { options } from './constants.ts';
import { offerKiosk, offerSearch, onToggle } from './controls.ts';
import { Director } from './director.ts';
import { open2dView } from './graph/view-2d.ts';
import type { View } from './graph/layout.ts';
import { showRoom, showSpotlight } from './panels.ts';
import { Room, type Meeting, type WallMessage } from './room.ts';

/** A rush of messages is drawn a few times a second, however many there are. */
const REDRAW_MS = 120;

const room = new Room();
let view = open2dView(newStage(), room);
const director = new Director(room, {
  focus: (people) => {
    view.focus(people);
  },
  spotlight: showSpotlight,
});

function newStage(): HTMLElement {
  const stage = document.createElement('div');
  part('graph').replaceChildren(stage);
  return stage;
}

async function changeView(isDeep: boolean): Promise<void> {
  const open: (stage: HTMLElement, room: Room) => View = isDeep
    ? (await import('./graph/view-3d.ts')).open3dView
    : open2dView;
  // The user switched back while the 3D view was loading.
  if (part('deep').ariaPressed !== String(isDeep)) return;
  view.close();
  view = open(newStage(), room);
  view.sync();
  director.show();
}

const setDeep = onToggle('deep', (isDeep) => {
  changeView(isDeep).catch(() => {
    part('found').textContent = 'This screen cannot show 3D.';
    if (isDeep) setDeep(false);
  });
});
onToggle('listed', (isOn) => part('plain').classList.toggle('unseen', !isOn));
offerKiosk();
const search = offerSearch(room, (people) => {
  director.find(people);
});
if (options.get('mode') === '3d') setDeep(true);

let undrawn: { added: Meeting[]; isWhole: boolean } | undefined;
let hasLoaded = false;

function redraw(): void {
  const { added = [], isWhole } = undrawn ?? {};
  undrawn = undefined;
  showRoom(room, isWhole ? undefined : added);
  view.sync();
  if (hasLoaded) director.announce(added);
  search();
  hasLoaded = true;
}

follow<WallMessage>(
  document.body.dataset.feed ?? '',
  (message = { type: 'snapshot', nodes: [], links: [] }) => {
    if (!undrawn) setTimeout(redraw, REDRAW_MS);
    undrawn ??= { added: [], isWhole: false };
    undrawn.added.push(...room.take(message));
    undrawn.isWhole ||= message.type === 'snapshot';
  },
  showFeedState,
);
