import { isLoopback, type Settings } from '../platform/settings.ts';

/**
 * Demo mode needs a request to localhost, which a deployment never gets, so a wrong setting cannot
 * turn it on.
 */
export const isDemo = (settings: Settings, url: string): boolean =>
  settings.DEMO_MODE && isLoopback(url);
