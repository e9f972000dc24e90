import { reducedMotion, WALL } from '../constants.ts';
import type { Meeting, Person, Room } from '../room.ts';

export interface Body {
  id: string;
  person: Person;
  x: number;
  y: number;
  z: number;
}

export interface Bond {
  source: Body;
  target: Body;
  meeting: Meeting;
}

interface Engine {
  warmupTicks: (ticks: number) => unknown;
  cooldownTicks: (ticks: number) => unknown;
  graphData: (data: { nodes: Body[]; links: Bond[] }) => unknown;
}

/** What the 2D and the 3D wall each do. */
export interface View {
  /** The room has changed. */
  sync: () => void;
  /** Highlights these people. An empty list shows the whole room. */
  focus: (people: Person[]) => void;
  close: () => void;
}

export const radiusOf = ({ node, neighbours }: Person): number =>
  WALL.VIS * (node.anonymous ? 4.5 : Math.min(9 + 2.6 * Math.sqrt(neighbours.size), 24));

export const chargeOf = ({ person }: Body): number =>
  WALL.VIS * (WALL.CHARGE_BASE + WALL.CHARGE_PER_DEG * person.neighbours.size);

export const collisionRadiusOf = ({ person }: Body): number =>
  WALL.VIS * WALL.COLLIDE_BASE + radiusOf(person) * 0.7;

/** Where one view has put each person. The force engine moves these, and never the room's own. */
export class Layout {
  bodies = new Map<Person, Body>();
  bonds = new Map<Meeting, Bond>();
  readonly #room: Room;

  constructor(room: Room) {
    this.#room = room;
  }

  /** Restarts the force engine only if a person or a connection was added or removed. */
  sync(engine: Engine): void {
    const { bodies, bonds } = this;
    const scatter = bodies.size > 0 ? 60 : 50 * Math.sqrt(this.#room.people.size);
    const near = (at = 0) => at + (Math.random() - 0.5) * scatter;
    this.bodies = new Map();
    for (const person of this.#room.people.values()) {
      const friend = [...person.neighbours].map((each) => bodies.get(each)).find(Boolean);
      this.bodies.set(
        person,
        bodies.get(person) ?? {
          id: person.node.id,
          person,
          x: near(friend?.x),
          y: near(friend?.y),
          z: near(friend?.z),
        },
      );
    }
    this.bonds = new Map();
    for (const meeting of this.#room.meetings.values()) {
      const [source, target] = [this.bodies.get(meeting.from), this.bodies.get(meeting.to)];
      if (source && target)
        this.bonds.set(meeting, bonds.get(meeting) ?? { source, target, meeting });
    }
    if (
      this.bonds.size === bonds.size &&
      [...bonds.keys()].every((meeting) => this.bonds.has(meeting))
    )
      return;
    // Warm-up ticks settle the first graph before it is shown, and every graph under reduced motion.
    engine.warmupTicks(bodies.size === 0 || reducedMotion.matches ? 90 : 0);
    engine.cooldownTicks(reducedMotion.matches ? 0 : 200);
    engine.graphData({ nodes: [...this.bodies.values()], links: [...this.bonds.values()] });
  }

  bodiesOf(people: Iterable<Person>): Body[] {
    return [...people].flatMap((person) => this.bodies.get(person) ?? []);
  }
}

/** 0 to 1, with a bounce just past the end. */
export function entranceOf({ joinedAt }: Person, now: number): number {
  if (now >= joinedAt + WALL.INTRO_MS || reducedMotion.matches) return 1;
  const left = Math.min(1, 1 - (now - joinedAt) / WALL.INTRO_MS);
  return 1 - 3.2 * left ** 3 + 2.2 * left ** 2;
}
