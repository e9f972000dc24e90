import { test as base } from '@playwright/test';
import { findChromium } from '../cli/chromium.ts';

/** Not in Playwright's config, which `npm run check` loads on machines with no browser. */
export const test = base.extend({
  launchOptions: [
    ({ launchOptions }, use) => use({ ...launchOptions, ...findChromium() }),
    { scope: 'worker' },
  ],
});
