import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

// The headless shell comes first: it has no browser window to build for each visitor.
const NAMES = [
  'chromium-headless-shell',
  'chromium',
  'chromium-browser',
  'google-chrome',
  'google-chrome-stable',
];

// The last flag gives WebGL to a machine with no GPU.
const FLAGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-quic',
  '--enable-unsafe-swiftshader',
];

/** Playwright's launch options. Call this only at launch, so that `npm run check` needs no browser. */
export function findChromium(): { executablePath: string; args: string[] } {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const executablePath =
    process.env.CHROMIUM_PATH ??
    NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!executablePath) throw new Error('No Chromium is on PATH. Install it, or set CHROMIUM_PATH.');
  return { executablePath, args: FLAGS };
}
