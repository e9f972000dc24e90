import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

// The headless shell comes first: it has no browser window to build for each visitor.
const onPath = [
  'chromium-headless-shell',
  'chromium',
  'chromium-browser',
  'google-chrome',
  'google-chrome-stable',
]
  .flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)))
  .find((path) => existsSync(path));
const executablePath = process.env.CHROMIUM_PATH ?? onPath;
if (!executablePath) throw new Error('No Chromium is on PATH. Install it, or set CHROMIUM_PATH.');

/** Playwright's launch options. The last flag gives a machine with no GPU its WebGL. */
export const BROWSER = {
  executablePath,
  args: [
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-quic',
    '--enable-unsafe-swiftshader',
  ],
};
