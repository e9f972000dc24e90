import { WALL } from '../constants.ts';
import { LabelPlaces, type Disc } from './label-places.ts';
import { labelOf } from '../portraits.ts';
import type { Person } from '../room.ts';

export interface Figure extends Disc {
  person: Person;
  opacity: number;
}

const MOST_TRIED = 120;

/** The legend lies over the foot of the graph. */
const FOOT = 0.06;

const sides = new WeakMap<Person, number>();

/**
 * Writes names on the screen itself, for both views, so they read from the back of a hall at any zoom.
 * Those who come first are placed first. Where a whole name has no room, a first name may.
 */
export function paintLabels(pen: CanvasRenderingContext2D, figures: Figure[]): void {
  const screen = {
    width: pen.canvas.width / devicePixelRatio,
    height: (pen.canvas.height / devicePixelRatio) * (1 - FOOT),
  };
  const height = Math.max(18, innerHeight / 32) * WALL.VIS;
  const places = new LabelPlaces(screen, figures);
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  for (const figure of figures
    .filter(({ person }) => !person.node.anonymous)
    .slice(0, MOST_TRIED)) {
    const { person, opacity } = figure;
    for (const name of new Set([person.node.name, person.node.name.split(' ')[0] ?? ''])) {
      const label = labelOf(name);
      const box = places.place(
        figure,
        (height * label.width) / label.height,
        height,
        sides.get(person),
      );
      if (!box) continue;
      sides.set(person, box.side);
      pen.globalAlpha = opacity;
      pen.drawImage(label, box.left, box.top, box.width, box.height);
      break;
    }
  }
}
