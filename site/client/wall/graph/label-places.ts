/** In screen pixels, as everything here is. */
export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

export interface Disc {
  x: number;
  y: number;
  radius: number;
}

const CELL = 80;
const GAP = 2;

/** Below, above, right and left of its disc. */
const SIDES = [
  [0, 1],
  [0, -1],
  [1, 0],
  [-1, 0],
] as const;

/** Places labels so that none covers another label or a person's disc, or leaves the screen. */
export class LabelPlaces {
  /** The occupied boxes, indexed by grid cell, so that placing a label stays fast in a crowd. */
  readonly #taken = new Map<number, Box[]>();
  readonly #screen: Pick<Box, 'width' | 'height'>;

  constructor(screen: Pick<Box, 'width' | 'height'>, discs: Disc[]) {
    this.#screen = screen;
    for (const { x, y, radius } of discs)
      this.take({ left: x - radius, top: y - radius, width: 2 * radius, height: 2 * radius });
  }

  /** Tries the label's previous side first, so that it does not jump about. */
  place(
    { x, y, radius }: Disc,
    width: number,
    height: number,
    lastSide = 0,
  ): (Box & { side: number }) | undefined {
    for (let turn = 0; turn < SIDES.length; turn++) {
      const side = (lastSide + turn) % SIDES.length;
      const [across, down] = SIDES[side] ?? SIDES[0];
      const left = x - width / 2 + across * (radius + GAP + width / 2);
      const top = y - height / 2 + down * (radius + GAP + height / 2);
      const box = { left, top, width, height, side };
      if (!this.#isFree(box)) continue;
      this.take(box);
      return box;
    }
    return undefined;
  }

  take(box: Box): void {
    for (const cell of this.#cellsOf(box)) {
      const boxes = this.#taken.get(cell);
      if (boxes) boxes.push(box);
      else this.#taken.set(cell, [box]);
    }
  }

  #isFree(box: Box): boolean {
    const { left, top, width, height } = box;
    if (
      left < 0 ||
      top < 0 ||
      left + width > this.#screen.width ||
      top + height > this.#screen.height
    )
      return false;
    const meets = (other: Box) =>
      left < other.left + other.width &&
      other.left < left + width &&
      top < other.top + other.height &&
      other.top < top + height;
    return !this.#cellsOf(box).some((cell) => this.#taken.get(cell)?.some(meets));
  }

  #cellsOf({ left, top, width, height }: Box): number[] {
    const cellAt = (at: number, length: number) =>
      Math.floor(Math.min(Math.max(at, 0), length) / CELL);
    const { width: across, height: down } = this.#screen;
    const cells = [];
    for (let column = cellAt(left, across); column <= cellAt(left + width, across); column++)
      for (let row = cellAt(top, down); row <= cellAt(top + height, down); row++)
        cells.push(column * 1000 + row);
    return cells;
  }
}
