import {
  clampChroma,
  formatHex,
  modeLrgb,
  modeOklch,
  modeRgb,
  useMode,
  wcagContrast,
} from 'culori/fn';
import { Hono } from 'hono';
import * as z from 'zod';
import { describe } from '../platform/http/operation.ts';
import { trimmed } from '../platform/input/fields.ts';
import { queryString } from '../platform/input/validation.ts';
import type { Scoped } from '../platform/scope.ts';

useMode(modeRgb);
useMode(modeLrgb);
const toOklch = useMode(modeOklch);

/** WCAG's level AA for text. */
const LEAST_CONTRAST = 4.5;

/** From site/styles/tokens.css: the backgrounds on which an accent is hardest to read, and the text on a deep one. */
const TOKENS = { lightSunken: '#efeadd', darkSunken: '#242c28', gold: '#f3d07a' };

/** A colour that is too pale to read as a link is darkened until it is not. */
export const accentField = trimmed(20)
  .regex(/^#?([\da-f]{3}){1,2}$/i, 'must be a colour in hex, like #17624a')
  .transform((typed) => readable(formatHex(typed) ?? typed, TOKENS.lightSunken, -1));

// The content security policy forbids inline styles, so the accent is a stylesheet. Its content
// depends only on its URL, so it can be cached.
export const accentRoutes = new Hono<Scoped>().get(
  '/guild/accent.css',
  describe("The portal's colours for an accent, light and dark", { 200: 'text/css' }),
  queryString(z.object({ accent: accentField })),
  (c) =>
    c.body(styleSheetOf(c.req.valid('query').accent), 200, {
      'Content-Type': 'text/css; charset=utf-8',
      'Cache-Control': 'public, max-age=86400',
    }),
);

function styleSheetOf(accent: string): string {
  const lightness = toOklch(accent)?.l ?? 0;
  const onDark = readable(shade(accent, 0.79, 0.12), TOKENS.darkSunken, 1);
  const tokens = {
    accent: `light-dark(${accent}, ${onDark})`,
    'accent-strong': `light-dark(${shade(accent, 0.82 * lightness)}, ${shade(accent, 0.87, 0.09)})`,
    'accent-soft': `light-dark(${shade(accent, 0.955, 0.02)}, ${shade(accent, 0.29, 0.04)})`,
    'on-accent': `light-dark(#fff, ${shade(accent, 0.21, 0.03)})`,
    crest: accent,
    deep: shade(accent, 0.3, 0.07),
    glow: readable(shade(accent, 0.47, 0.12), TOKENS.gold, -1),
  };
  const lines = Object.entries(tokens).map(([name, value]) => `  --${name}: ${value};\n`);
  return `html:root {\n${lines.join('')}}\n`;
}

/** The same hue at another lightness. */
function shade(colour: string, l: number, mostChroma = Infinity): string {
  const { c = 0, h } = toOklch(colour) ?? {};
  return formatHex(clampChroma({ mode: 'oklch', l, c: Math.min(c, mostChroma), h }, 'oklch'));
}

/** Darkens (-1) or lightens (1) a colour as little as its contrast with another needs. */
function readable(colour: string, against: string, direction: -1 | 1): string {
  let [fitted, lightness] = [colour, toOklch(colour)?.l ?? 0];
  while (wcagContrast(fitted, against) < LEAST_CONTRAST) {
    lightness += direction / 100;
    fitted = shade(colour, lightness);
  }
  return fitted;
}
