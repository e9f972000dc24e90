/** Each can be overridden in the address: `?VIS=1.4&SPOTLIGHT_MS=3000`. */
const DEFAULTS = {
  VIS: 1,
  CHARGE_BASE: -80,
  CHARGE_PER_DEG: -8,
  COLLIDE_BASE: 18,
  INTRO_MS: 800,
  SPOTLIGHT_MS: 6000,
  HALO_RECENT_MS: 10_000,
  AUTOPAN_INTERVAL_MS: 6000,
  TRAIL_WINDOW_MS: 8000,
  HEATMAP_WINDOW_MS: 30_000,
  TICKER_MAX: 50,
};

export const options = new URLSearchParams(location.search);

function overridden([name, usual]: [string, number]): [string, number] {
  const given = Number.parseFloat(options.get(name) ?? options.get(name.toLowerCase()) ?? '');
  if (!Number.isFinite(given)) return [name, usual];
  if (name === 'VIS') return [name, Math.min(Math.max(given, 0.2), 5)];
  // Only a charge may be negative. A time of zero turns its effect off.
  return [name, usual < 0 ? given : Math.max(given, 0)];
}

export const WALL = Object.fromEntries(Object.entries(DEFAULTS).map(overridden)) as typeof DEFAULTS;

export const reducedMotion = matchMedia('(prefers-reduced-motion: reduce)');

/** From 1 when something happens to 0 at the end of its window. */
export const freshness = (at: number, windowMs: number, now: number): number =>
  windowMs > 0 ? Math.min(1, Math.max(0, 1 - (now - at) / windowMs)) : 0;
