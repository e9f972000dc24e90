import ForceGraph3D, { type ForceGraph3DInstance } from '3d-force-graph';
import { forceCollide, forceManyBody, forceX, forceY, forceZ } from 'd3-force-3d';
import {
  AdditiveBlending,
  CanvasTexture,
  Group,
  LineBasicMaterial,
  Sprite,
  SpriteMaterial,
  SRGBColorSpace,
  Vector3,
} from 'three';
import { animate } from './animation.ts';
import { freshness, reducedMotion, WALL } from '../constants.ts';
import { paintLabels } from './labels.ts';
import {
  chargeOf,
  collisionRadiusOf,
  entranceOf,
  Layout,
  radiusOf,
  type Body,
  type Bond,
  type View,
} from './layout.ts';
import { colourOf, glowOf, GOLD, halo, portraitOf } from '../portraits.ts';
import type { Person, Room } from '../room.ts';

const TURN_MS = 90_000;

type Figure = Record<'glow' | 'ring' | 'portrait', Sprite>;

/** Throws where the browser has no WebGL. */
export function open3dView(stage: HTMLElement, room: Room): View {
  const layout = new Layout(room);
  const figures = new WeakMap<Body, Figure>();
  const textures = new Map<HTMLCanvasElement, CanvasTexture>();
  const lines = new Map<string, LineBasicMaterial>();
  let ranked: Body[] = [];
  let focused: Person[] = [];
  let trails = '';

  const isFresh = ({ meeting }: Bond) =>
    freshness(meeting.at, WALL.TRAIL_WINDOW_MS, Date.now()) > 0;

  function lineOf(bond: Bond): LineBasicMaterial {
    const color = isFresh(bond) ? GOLD : colourOf(bond.meeting.to.node);
    const line =
      lines.get(color) ??
      new LineBasicMaterial({
        color,
        transparent: true,
        opacity: color === GOLD ? 1 : 0.75,
        depthWrite: false,
      });
    lines.set(color, line);
    return line;
  }

  function figureOf(body: Body): Group {
    const part = (renderOrder: number, isLight = false) =>
      Object.assign(
        new Sprite(
          new SpriteMaterial({ depthWrite: false, ...(isLight && { blending: AdditiveBlending }) }),
        ),
        { renderOrder },
      );
    const figure = { glow: part(1, true), ring: part(11), portrait: part(11) };
    figures.set(body, figure);
    return new Group().add(...Object.values(figure));
  }

  function show(sprite: Sprite, picture: HTMLCanvasElement, height: number, opacity: number): void {
    sprite.visible = opacity > 0;
    if (!sprite.visible) return;
    const map =
      textures.get(picture) ??
      Object.assign(new CanvasTexture(picture), { colorSpace: SRGBColorSpace });
    textures.set(picture, map);
    if (sprite.material.map !== map) Object.assign(sprite.material, { map, needsUpdate: true });
    sprite.material.opacity = opacity;
    sprite.scale.set((height * picture.width) / picture.height, height, 1);
  }

  const graph = (
    new ForceGraph3D(stage, {
      controlType: 'orbit',
      rendererConfig: { alpha: true, antialias: true },
    }) as unknown as ForceGraph3DInstance<Body, Bond>
  )
    .backgroundColor('#00000000')
    .showNavInfo(false)
    .enablePointerInteraction(false)
    .enableNodeDrag(false)
    .nodeThreeObject(figureOf)
    .linkMaterial(lineOf)
    .linkDirectionalParticleColor(() => GOLD)
    .linkDirectionalParticleWidth(4 * WALL.VIS)
    .d3VelocityDecay(0.55)
    .d3Force('charge', forceManyBody<Body>().theta(1.2).strength(chargeOf))
    .d3Force('collide', forceCollide(collisionRadiusOf).strength(0.5))
    .d3Force('x', forceX<Body>().strength(0.02))
    .d3Force('y', forceY<Body>().strength(0.06))
    .d3Force('z', forceZ<Body>().strength(0.02));
  (graph.d3Force('link') as unknown as { distance: (length: number) => void }).distance(
    85 * WALL.VIS,
  );

  function dress(now: number) {
    ranked.forEach((body) => {
      const figure = figures.get(body);
      if (!figure) return;
      const { person } = body;
      const { node, lastMetAt } = person;
      const size = 1.25 * radiusOf(person) * entranceOf(person, now);
      const heat = freshness(lastMetAt, WALL.HEATMAP_WINDOW_MS, now);
      const isFocused = focused.includes(person);
      show(figure.glow, glowOf(heat > 0 ? '#ff9d42' : colourOf(node)), size * (4 + 4 * heat), 0.55);
      show(
        figure.ring,
        halo(),
        size * 1.35,
        isFocused ? 1 : freshness(lastMetAt, WALL.HALO_RECENT_MS, now),
      );
      show(figure.portrait, portraitOf(node), size, 1);
    });
    // Setting an accessor makes the library look at every link again, so only when a trail starts or ends.
    const fresh = [...layout.bonds.values()]
      .filter(isFresh)
      .map(({ source, target }) => source.id + target.id)
      .join();
    if (fresh !== trails)
      graph
        .linkMaterial((bond) => lineOf(bond))
        .linkDirectionalParticles((bond) => (isFresh(bond) && !reducedMotion.matches ? 3 : 0));
    trails = fresh;
  }

  const names = stage.appendChild(
    Object.assign(document.createElement('canvas'), { className: 'names' }),
  );
  const pen = names.getContext('2d');

  /** Draws the names on a 2D canvas over the scene, so that far names are as large as near ones. */
  function label(now: number) {
    if (!pen) return;
    const camera = graph.camera();
    const [width, height] = [graph.width(), graph.height()];
    const focalLength = (height / 2) * camera.projectionMatrix.elements[5];
    const figures = ranked
      .toSorted(
        (one, other) =>
          Number(focused.includes(other.person)) - Number(focused.includes(one.person)),
      )
      .flatMap(({ person, x, y, z }) => {
        const seen = new Vector3(x, y, z).applyMatrix4(camera.matrixWorldInverse);
        const scale = focalLength / -seen.z;
        if (scale <= 0) return [];
        const opacity = Math.min(1, entranceOf(person, now));
        return {
          person,
          opacity,
          x: width / 2 + seen.x * scale,
          y: height / 2 - seen.y * scale,
          radius: 0.7 * radiusOf(person) * scale,
        };
      });
    pen.reset();
    paintLabels(pen, figures);
  }

  const looking = new Vector3();
  function orbit(time: number, step: number) {
    const bodies = reducedMotion.matches ? [] : layout.bodiesOf(focused);
    const towards = bodies.reduce(
      (sum, body) => sum.addScaledVector(new Vector3().copy(body), 0.5 / bodies.length),
      new Vector3(),
    );
    const reach = Math.max(120, ...ranked.map(({ x, y, z }) => Math.hypot(x, y, z)));
    const distance =
      (reach * (bodies.length > 0 ? 1.8 : 2.05)) /
      Math.min(1, stage.clientWidth / stage.clientHeight);
    const angle = reducedMotion.matches ? 0 : (2 * Math.PI * time) / TURN_MS;
    const place = new Vector3(Math.sin(angle), 0.55, Math.cos(angle))
      .setLength(distance)
      .add(towards);
    graph.cameraPosition(
      graph.camera().position.clone().lerp(place, step),
      looking.lerp(towards, step),
    );
  }

  const stop = animate(stage, {
    resize(width, height) {
      graph.width(width).height(height);
      Object.assign(names, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    },
    frame({ time, easing, isHandsOff }) {
      dress(Date.now());
      label(Date.now());
      if (isHandsOff) orbit(time, easing);
    },
  });

  return {
    sync() {
      layout.sync(graph);
      ranked = layout.bodiesOf(room.ranking());
    },
    focus(people) {
      focused = people;
    },
    close() {
      stop();
      graph._destructor();
      for (const each of [...textures.values(), ...lines.values()]) each.dispose();
    },
  };
}
