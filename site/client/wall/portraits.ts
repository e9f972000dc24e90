import { fold } from '../../../worker/platform/input/folding.ts';
import { PALETTE } from '../live/projector.ts';
import type { WallNode } from './room.ts';

// Gradients and text are slow to draw, so each is drawn once and then only copied.

export const GOLD = '#f3d07a';
const NIGHT = '#050f12';
const NO_MAJOR = '#b9d4cc';
const SANS = "-apple-system, 'Segoe UI', Roboto, Inter, 'Noto Sans', 'Liberation Sans', sans-serif";

const colours = new Map<string, string>();

/** People of one major share a colour, given out in order of arrival. */
export function colourOf({ major }: Pick<WallNode, 'major'>): string {
  if (!major) return NO_MAJOR;
  const key = fold(major);
  const colour = colours.get(key) ?? PALETTE[colours.size % PALETTE.length] ?? NO_MAJOR;
  colours.set(key, colour);
  return colour;
}

const sprites = new Map<string, HTMLCanvasElement>();

function sprite(
  key: string,
  size: () => [number, number],
  paint: (pen: CanvasRenderingContext2D) => void,
): HTMLCanvasElement {
  const known = sprites.get(key);
  if (known) return known;
  const canvas = document.createElement('canvas');
  [canvas.width, canvas.height] = size();
  const pen = canvas.getContext('2d');
  if (pen) paint(pen);
  sprites.set(key, canvas);
  return canvas;
}

export const glowOf = (colour: string): HTMLCanvasElement =>
  sprite(
    `glow ${colour}`,
    () => [128, 128],
    (pen) => {
      const light = pen.createRadialGradient(64, 64, 0, 64, 64, 64);
      for (const [at, alpha] of [
        [0, 'ff'],
        [0.25, '88'],
        [0.55, '26'],
        [1, '00'],
      ] as const)
        light.addColorStop(at, colour + alpha);
      pen.fillStyle = light;
      pen.fillRect(0, 0, 128, 128);
    },
  );

export const halo = (): HTMLCanvasElement =>
  sprite(
    'halo',
    () => [256, 256],
    (pen) => {
      pen.strokeStyle = GOLD;
      pen.lineWidth = 7;
      pen.arc(128, 128, 122, 0, 2 * Math.PI);
      pen.stroke();
    },
  );

const photos = new Map<string, HTMLImageElement>();

function photoAt(address: string | undefined): HTMLImageElement | undefined {
  if (!address) return undefined;
  const photo = photos.get(address) ?? Object.assign(new Image(), { src: address });
  photos.set(address, photo);
  return photo.complete && photo.naturalWidth > 0 ? photo : undefined;
}

/** A person's picture, or their initials until it loads. Use a small size in a crowd, or drawing is slow. */
export function portraitOf(node: WallNode, size: 64 | 128 = 128): HTMLCanvasElement {
  const [colour, photo] = [colourOf(node), photoAt(node.avatar)];
  return sprite(
    `portrait ${size} ${colour} ${photo?.src ?? node.name}`,
    () => [size, size],
    (pen) => {
      pen.scale(size / 128, size / 128);
      const disc = (radius: number) => {
        pen.beginPath();
        pen.arc(64, 64, radius, 0, 2 * Math.PI);
      };
      const shade = pen.createLinearGradient(20, 0, 100, 128);
      shade.addColorStop(0, '#ffffff');
      shade.addColorStop(0.42, colour);
      pen.fillStyle = shade;
      disc(63);
      pen.fill();
      if (node.anonymous) return;
      disc(56);
      if (photo) {
        const side = Math.min(photo.naturalWidth, photo.naturalHeight);
        pen.clip();
        pen.drawImage(
          photo,
          (photo.naturalWidth - side) / 2,
          (photo.naturalHeight - side) / 2,
          side,
          side,
          8,
          8,
          112,
          112,
        );
        return;
      }
      pen.fillStyle = `${NIGHT}d0`;
      pen.fill();
      const words = node.name.split(/\s+/);
      Object.assign(pen, {
        font: `700 46px ${SANS}`,
        textAlign: 'center',
        textBaseline: 'middle',
        fillStyle: colour,
      });
      pen.fillText(
        [words[0], words.slice(1).at(-1)]
          .map((word = '') => Array.from(word)[0] ?? '')
          .join('')
          .toUpperCase(),
        64,
        67,
        92,
      );
    },
  );
}

const LONGEST_LABEL = 20;
const LABEL_FONT = `600 40px ${SANS}`;
const ruler = document.createElement('canvas').getContext('2d');

export function labelOf(name: string): HTMLCanvasElement {
  const text = () =>
    Array.from(name).length > LONGEST_LABEL
      ? `${Array.from(name)
          .slice(0, LONGEST_LABEL - 1)
          .join('')}…`
      : name;
  const size = (): [number, number] => [
    Math.ceil(
      (ruler && Object.assign(ruler, { font: LABEL_FONT }).measureText(text()).width) ?? 400,
    ) + 16,
    56,
  ];
  return sprite(`label ${name}`, size, (pen) => {
    Object.assign(pen, {
      font: LABEL_FONT,
      textBaseline: 'middle',
      lineJoin: 'round',
      lineWidth: 9,
      strokeStyle: `${NIGHT}e0`,
      fillStyle: '#f5f1e4',
    });
    pen.strokeText(text(), 8, 29);
    pen.fillText(text(), 8, 29);
  });
}
