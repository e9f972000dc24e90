import { rmSync } from 'node:fs';
import { chromium } from '@playwright/test';
import { findChromium } from '../../cli/chromium.ts';
import { apiOf } from '../guild.ts';
import { npmStart, scratchFolder } from '../server.ts';

// Makes the pictures in docs/, from a fresh demo.
const data = scratchFolder();
const server = await npmStart(data);
const browser = await chromium.launch(findChromium());
try {
  const guild = apiOf(server.url);
  const open = async (path, viewport, token) => {
    const page = await browser.newPage({
      viewport,
      extraHTTPHeaders: token && { Authorization: `Bearer ${token}` },
    });
    await page.goto(server.url + path, { waitUntil: 'networkidle' });
    return page;
  };
  const [student, guest] = [await guild.tokenOf('student'), await guild.tokenOf('guest')];
  await (
    await open('/dashboard', { width: 1280, height: 840 }, student)
  ).screenshot({ path: 'docs/dashboard.png' });

  const { id: eventID, year } = (await guild.call('GET', '/events/getActiveEvent')).event;
  const stage = await open(`/stage/${eventID}/${year}`, { width: 1600, height: 900 });
  await stage.locator('polyline').first().waitFor();
  await stage.screenshot({ path: 'docs/stage.jpg', quality: 85 });
  await stage.close();
  const wall = await open(
    `/wall/${eventID}/${year}?kiosk&AUTOPAN_INTERVAL_MS=0&SPOTLIGHT_MS=60000`,
    { width: 1600, height: 900 },
  );
  await wall.waitForTimeout(4000);
  const { profile } = await guild.call('GET', '/profiles/user', student);
  await guild.call('POST', '/interactions', guest, { eventID, year, code: profile.connectCode });
  await wall.waitForTimeout(2200);
  await wall.screenshot({ path: 'docs/wall.jpg', quality: 85 });
} finally {
  await browser.close();
  await server.stop();
  rmSync(data, { recursive: true });
}
