import { test as base } from '@playwright/test';
import { findChromium } from '../cli/chromium.ts';

/** Finds Chromium here, because `npm run check` loads Playwright's config on machines with no browser. */
export const test = base.extend({
  launchOptions: [
    ({ launchOptions }, use) => use({ ...launchOptions, ...findChromium() }),
    { scope: 'worker' },
  ],
});
