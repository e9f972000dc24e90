// The package has no types. These are the parts that the wall calls.
declare module 'd3-force-3d' {
  interface Force<Body> {
    (alpha: number): void;
    strength: (strength: number | ((body: Body) => number)) => this;
  }
  export function forceCollide<Body>(radius: (body: Body) => number): Force<Body>;
  export function forceManyBody<Body>(): Force<Body> & { theta: (theta: number) => Force<Body> };
  export function forceX<Body>(): Force<Body>;
  export function forceY<Body>(): Force<Body>;
  export function forceZ<Body>(): Force<Body>;
}
