import { freshness, reducedMotion, WALL } from '../constants.ts';
import { paintLabels, type Figure } from './labels.ts';
import { entranceOf, radiusOf, type Body, type Bond, type Layout } from './layout.ts';
import { colourOf, glowOf, GOLD, halo, portraitOf } from '../portraits.ts';
import type { Person } from '../room.ts';

type Pen = CanvasRenderingContext2D;

export interface Scene {
  layout: Layout;
  /** Most connected first, which is who gets a label where two would overlap. */
  ranked: Body[];
  focused: Set<Person>;
  /** 0 to 1: how far the rest of the room has faded behind the focused. */
  emphasis: number;
  /** Screen pixels to one unit of the layout. */
  zoom: number;
}

const BEND = 0.12;
const PULSE_MS = 1800;
/** A crowd's glows would add up to white, and cost more than they give. */
const MOST_GLOWS = 80;
const MARGIN = 120;

/** One frame, back to front. */
export function paint(pen: Pen, whole: Scene): void {
  const now = Date.now();
  const { a: scale, e: left, f: top } = pen.getTransform();
  const isWithin = (at: number, length: number) => at > -MARGIN && at < length + MARGIN;
  const isInView = ({ x, y }: Body) =>
    isWithin(x * scale + left, pen.canvas.width) && isWithin(y * scale + top, pen.canvas.height);
  const scene = { ...whole, ranked: whole.ranked.filter(isInView) };
  pen.save();
  pen.globalCompositeOperation = 'lighter';
  paintGlows(pen, scene, now);
  paintBonds(pen, scene, now);
  paintTrails(pen, scene, now);
  pen.globalCompositeOperation = 'source-over';
  paintPeople(pen, scene, now);
  paintLabels(pen, figuresOf(scene, pen.getTransform(), now));
  pen.restore();
}

function stamp(
  pen: Pen,
  picture: HTMLCanvasElement,
  { x, y }: { x: number; y: number },
  radius: number,
  alpha: number,
): void {
  pen.globalAlpha = Math.min(1, alpha);
  pen.drawImage(picture, x - radius, y - radius, 2 * radius, 2 * radius);
}

function isLit(person: Person, { focused }: Scene): boolean {
  for (const each of focused) if (each === person || each.neighbours.has(person)) return true;
  return false;
}

const presenceOf = (person: Person, scene: Scene) =>
  isLit(person, scene) ? 1 : 1 - 0.5 * scene.emphasis;

function paintGlows(pen: Pen, scene: Scene, now: number): void {
  let warm = 0;
  scene.ranked.forEach((body, place) => {
    const { person } = body;
    const radius = radiusOf(person) * entranceOf(person, now);
    if (place < MOST_GLOWS)
      stamp(
        pen,
        glowOf(colourOf(person.node)),
        body,
        radius * 3.6,
        0.4 * presenceOf(person, scene),
      );
    const heat = freshness(person.lastMetAt, WALL.HEATMAP_WINDOW_MS, now);
    if (heat > 0 && warm++ < MOST_GLOWS / 3)
      stamp(pen, glowOf('#ff9d42'), body, 110 * WALL.VIS, 0.3 * heat);
  });
}

const bendOf = ({ source, target }: Bond) => ({
  x: (source.x + target.x) / 2 + (target.y - source.y) * BEND,
  y: (source.y + target.y) / 2 - (target.x - source.x) * BEND,
});

function trace(pen: Pen, bond: Bond): void {
  const bend = bendOf(bond);
  pen.moveTo(bond.source.x, bond.source.y);
  pen.quadraticCurveTo(bend.x, bend.y, bond.target.x, bond.target.y);
}

function stroke(pen: Pen, bonds: Bond[], colour: string, alpha: number, width: number): void {
  pen.beginPath();
  for (const bond of bonds) trace(pen, bond);
  Object.assign(pen, { strokeStyle: colour, globalAlpha: alpha, lineWidth: width });
  pen.stroke();
}

function paintBonds(pen: Pen, { layout, focused, emphasis, zoom }: Scene, now: number): void {
  const bonds = [...layout.bonds.values()].filter(
    ({ meeting: { from, to } }) =>
      now >= Math.max(from.joinedAt, to.joinedAt) || reducedMotion.matches,
  );
  const isCrowded = bonds.length > 400;
  // A line of one pixel or less is drawn far faster than a wider one.
  const width = isCrowded ? 1 / zoom / devicePixelRatio : Math.max(1 / zoom, 1.1 * WALL.VIS);
  for (const [colour, some] of Map.groupBy(bonds, ({ meeting }) => colourOf(meeting.to.node)))
    stroke(pen, some, colour, (isCrowded ? 0.2 : 0.42) * (1 - 0.5 * emphasis), width);
  const lit = bonds.filter(({ meeting }) => focused.has(meeting.from) || focused.has(meeting.to));
  stroke(pen, lit, '#ffffff', 0.55 * emphasis, Math.max(1.5 / zoom, 1.3 * WALL.VIS));
}

function paintTrails(pen: Pen, { layout, zoom }: Scene, now: number): void {
  const unit = Math.max(WALL.VIS, 1 / zoom);
  for (const bond of layout.bonds.values()) {
    const fresh = freshness(bond.meeting.at, WALL.TRAIL_WINDOW_MS, now);
    if (fresh === 0) continue;
    stroke(pen, [bond], GOLD, 0.22 * fresh, 8 * unit);
    stroke(pen, [bond], GOLD, Math.min(1, 1.5 * fresh), 2.2 * unit);
    if (reducedMotion.matches) continue;
    const { source, target } = bond;
    const bend = bendOf(bond);
    for (let spark = 0; spark < 10; spark++) {
      const along = ((now - bond.meeting.at) / PULSE_MS - spark * 0.025 + 1) % 1;
      const [a, b, c] = [(1 - along) ** 2, 2 * along * (1 - along), along ** 2];
      const at = {
        x: a * source.x + b * bend.x + c * target.x,
        y: a * source.y + b * bend.y + c * target.y,
      };
      stamp(
        pen,
        glowOf(spark === 0 ? '#ffffff' : GOLD),
        at,
        (13 - spark) * unit,
        2 * fresh * (1 - spark / 10),
      );
    }
  }
}

function paintPeople(pen: Pen, scene: Scene, now: number): void {
  const sharpness = scene.zoom * devicePixelRatio;
  for (const body of scene.ranked.toReversed()) {
    const { person } = body;
    const radius = radiusOf(person) * entranceOf(person, now);
    const recent = freshness(person.lastMetAt, WALL.HALO_RECENT_MS, now);
    if (scene.focused.has(person) || recent > 0)
      stamp(
        pen,
        halo(),
        body,
        radius * 1.3,
        Math.max(recent, scene.focused.has(person) ? scene.emphasis : 0),
      );
    if (recent > 0 && !reducedMotion.matches) {
      for (const lag of [0, 0.5]) {
        const spread = ((now - person.lastMetAt) / PULSE_MS + lag) % 1;
        stamp(pen, halo(), body, radius * (1.3 + 1.9 * spread), recent * (1 - spread));
      }
    }
    stamp(
      pen,
      portraitOf(person.node, radiusOf(person) * sharpness > 32 ? 128 : 64),
      body,
      radius,
      presenceOf(person, scene),
    );
  }
}

/** Where each person is on the screen, the spotlight's people first. */
function figuresOf(scene: Scene, { e: left, f: top }: DOMMatrix, now: number): Figure[] {
  const { ranked, focused, zoom } = scene;
  const claimOf = ({ person }: Body) =>
    scene.emphasis < 0.1 ? 0 : Number(focused.has(person)) + Number(isLit(person, scene));
  return ranked
    .toSorted((one, other) => claimOf(other) - claimOf(one))
    .map(({ person, x, y }) => ({
      person,
      x: x * zoom + left / devicePixelRatio,
      y: y * zoom + top / devicePixelRatio,
      radius: radiusOf(person) * zoom * 1.1,
      opacity: Math.min(1, entranceOf(person, now)) * presenceOf(person, scene),
    }));
}
