import { reducedMotion, WALL } from './constants.ts';
import type { Meeting, Person, Room } from './room.ts';

/** In a rush, the banner skips to the latest few. The ticker still has them all. */
const MOST_WAITING = 3;

interface Screen {
  focus: (people: Person[]) => void;
  spotlight: (meeting: Meeting | undefined) => void;
}

/** Decides where the wall looks: at a search, else a new connection, else a tour of the room. */
export class Director {
  readonly #room: Room;
  readonly #screen: Screen;
  #waiting: Meeting[] = [];
  #lit: Meeting | undefined;
  #found: Person[] = [];
  #touring: Person[] = [];

  constructor(room: Room, screen: Screen) {
    this.#room = room;
    this.#screen = screen;
    if (WALL.AUTOPAN_INTERVAL_MS > 0)
      setInterval(() => {
        this.#tour();
      }, WALL.AUTOPAN_INTERVAL_MS);
  }

  announce(meetings: Meeting[]): void {
    if (WALL.SPOTLIGHT_MS === 0) return;
    this.#waiting = [...this.#waiting, ...meetings].slice(-MOST_WAITING);
    if (!this.#lit) this.#next();
  }

  find(people: Person[]): void {
    this.#found = people;
    this.show();
  }

  show(): void {
    const lit = this.#lit ? [this.#lit.from, this.#lit.to] : this.#touring;
    this.#screen.focus(this.#found.length > 0 ? this.#found : lit);
    this.#screen.spotlight(this.#lit);
  }

  #next(): void {
    this.#lit = this.#waiting.shift();
    this.#touring = [];
    this.show();
    if (this.#lit)
      setTimeout(() => {
        this.#next();
      }, WALL.SPOTLIGHT_MS);
  }

  /** The whole room, then someone in it, by turns. */
  #tour(): void {
    const named = [...this.#room.people.values()].filter(({ node }) => !node.anonymous);
    const someone = named[Math.floor(Math.random() * named.length)];
    this.#touring =
      someone && this.#touring.length === 0 && !reducedMotion.matches ? [someone] : [];
    this.show();
  }
}
