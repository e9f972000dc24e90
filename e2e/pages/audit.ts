import { expect } from '@playwright/test';
import axe from 'axe-core';
import { expectToFit, LOOKS } from './tour.ts';

const RULES = {
  runOnly: ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa', 'best-practice'],
  resultTypes: ['violations'],
};

/** Reduced motion, so that no colour is caught in mid-change. */
export const STILL = { javaScriptEnabled: true, reducedMotion: 'reduce' };

export async function audit(page) {
  await page.evaluate(axe.source);
  for (const { viewport, colorScheme } of LOOKS) {
    await Promise.all([page.setViewportSize(viewport), page.emulateMedia({ colorScheme })]);
    await expectToFit(page);
    const faults = await page.evaluate(
      async (rules) =>
        (await globalThis.axe.run(rules)).violations.map(
          ({ id, nodes }) => `${id}: ${nodes[0].html}`,
        ),
      RULES,
    );
    expect.soft(faults, `${page.url()} at ${viewport.width}`).toEqual([]);
  }
  // The API reference shows raw API names on purpose.
  if (page.url().includes('/reference')) return;
  expect(await page.locator('body').innerText()).not.toMatch(
    /\b[A-Z]+_[A-Z_]+\b|\b(SUBMITTED|DELIVERED|ESCALATED|PENDING|BOOTCAMP|undefined|null|NaN)\b/,
  );
}
