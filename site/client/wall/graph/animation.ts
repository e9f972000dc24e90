import { reducedMotion } from '../constants.ts';

/** After someone drags or zooms, the camera does not move by itself for this long. */
const HANDS_OFF_MS = 15_000;
const GLIDE_MS = 900;

export interface Frame {
  time: number;
  /** How much of the way to its goal the camera should go, for the same glide at any frame rate. */
  easing: number;
  isHandsOff: boolean;
}

/** Keeps a view sized and animated. Returns a function that stops it. */
export function animate(
  stage: HTMLElement,
  view: { resize: (width: number, height: number) => unknown; frame: (frame: Frame) => void },
): () => void {
  let [touchedAt, lastTime] = [-Infinity, 0];
  for (const name of ['pointerdown', 'wheel'])
    stage.addEventListener(name, ({ timeStamp }) => (touchedAt = timeStamp), {
      capture: true,
      passive: true,
    });
  const resizing = new ResizeObserver(() => view.resize(stage.clientWidth, stage.clientHeight));
  resizing.observe(stage);

  let request = requestAnimationFrame(function next(time) {
    request = requestAnimationFrame(next);
    const easing = reducedMotion.matches ? 1 : 1 - Math.exp((lastTime - time) / GLIDE_MS);
    lastTime = time;
    view.frame({ time, easing, isHandsOff: time - touchedAt >= HANDS_OFF_MS });
  });
  return () => {
    cancelAnimationFrame(request);
    resizing.disconnect();
  };
}
