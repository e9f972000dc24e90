import { isLoopback, type Settings } from '../platform/settings.ts';

/** Cloudflare routes by host name, so a deployment never sees localhost, whatever its settings say. */
export const isDemo = (settings: Settings, url: string): boolean =>
  settings.DEMO_MODE && isLoopback(url);
