import { forceCollide, forceManyBody, forceX, forceY } from 'd3-force';
import ForceGraph from 'force-graph';
import { animate, type Frame } from './animation.ts';
import { reducedMotion, WALL } from '../constants.ts';
import { chargeOf, collisionRadiusOf, Layout, type Body, type Bond, type View } from './layout.ts';
import { paint, type Scene } from './painter.ts';
import type { Room } from '../room.ts';

const CLOSEST = 3.2;

export function open2dView(stage: HTMLElement, room: Room): View {
  const layout = new Layout(room);
  const scene: Scene = { layout, ranked: [], focused: new Set(), emphasis: 0, zoom: 1 };
  let [wantsEmphasis, hasLooked] = [false, false];

  // The library lays out, pans and zooms. All drawing is ours, in a few large strokes a frame,
  // and the forces are d3-force's, which in two dimensions are faster than the library's own.
  const graph = new ForceGraph<Body, Bond>(stage)
    .nodeVisibility(false)
    .linkVisibility(false)
    .enablePointerInteraction(false)
    .autoPauseRedraw(false)
    .d3VelocityDecay(0.55)
    .d3AlphaDecay(0.03)
    .d3Force('center', null)
    .d3Force('charge', forceManyBody<Body>().theta(1.2).strength(chargeOf))
    .d3Force('collide', forceCollide(collisionRadiusOf).strength(0.5))
    .onRenderFramePost((pen, zoom) => {
      paint(pen, Object.assign(scene, { zoom }));
    });
  (graph.d3Force('link') as unknown as { distance: (length: number) => void }).distance(
    78 * WALL.VIS,
  );

  function resize(width: number, height: number) {
    // Gravity is weaker along the screen's longer side, so that the graph takes its shape.
    const shape = Math.min(2.4, Math.max(0.4, (width / (height || 1)) ** 1.4));
    graph
      .width(width)
      .height(height)
      .d3Force('x', forceX<Body>().strength(0.05 / shape))
      .d3Force('y', forceY<Body>().strength(0.05 * shape));
  }

  function aim() {
    const whole = frameOf(scene.ranked, graph.width(), graph.height());
    const focused = wantsEmphasis && !reducedMotion.matches ? layout.bodiesOf(scene.focused) : [];
    if (focused.length === 0) return whole;
    const near = frameOf(focused, graph.width() * 0.6, graph.height() * 0.6);
    const zoom = Math.min(near.zoom, Math.max(whole.zoom * 1.3, 1.3));
    // Pan towards the focused people only as far as keeps the screen full.
    const reach = Math.max(0.35, 1 - whole.zoom / zoom);
    return {
      x: whole.x + (near.x - whole.x) * reach,
      y: whole.y + (near.y - whole.y) * reach,
      zoom,
    };
  }

  function frame({ easing, isHandsOff }: Frame) {
    const step = hasLooked ? easing : 1;
    scene.emphasis += (Number(wantsEmphasis) - scene.emphasis) * Math.min(1, step * 3);
    if (scene.ranked.length === 0 || !isHandsOff) return;
    const [to, at, zoom] = [aim(), graph.centerAt(), graph.zoom()];
    graph
      .zoom(zoom + (to.zoom - zoom) * step)
      .centerAt(at.x + (to.x - at.x) * step, at.y + (to.y - at.y) * step);
    hasLooked = true;
  }
  const stop = animate(stage, { resize, frame });

  return {
    sync() {
      layout.sync(graph);
      scene.ranked = layout.bodiesOf(room.ranking());
    },
    focus(people) {
      wantsEmphasis = people.length > 0;
      if (wantsEmphasis) scene.focused = new Set(people);
    },
    close() {
      stop();
      graph._destructor();
    },
  };
}

function frameOf(bodies: Body[], width: number, height: number) {
  const span = (values: number[]) => {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { middle: (low + high) / 2, length: high - low + 110 * WALL.VIS };
  };
  const [across, down] = [span(bodies.map(({ x }) => x)), span(bodies.map(({ y }) => y))];
  return {
    x: across.middle,
    y: down.middle,
    zoom: Math.min(CLOSEST, width / across.length, height / down.length),
  };
}
