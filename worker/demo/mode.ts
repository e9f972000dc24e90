import type { Settings } from '../platform/settings.ts';

const LOOPBACK = ['localhost', '127.0.0.1', '[::1]'];

/** Cloudflare routes by host name, so a deployment never sees these, whatever its settings say. */
export const isDemo = (settings: Settings, url: string): boolean =>
  settings.DEMO_MODE && LOOPBACK.includes(new URL(url).hostname);
