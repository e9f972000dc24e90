import { gzipSync } from 'node:zlib';
import { questId } from './guild.ts';
import type { Runtime } from './runtime.ts';

const PAGES = {
  Board: ['reviewer', '/quests'],
  Quest: ['reviewer', `/quests/${questId(20)}`],
  Dashboard: ['m0', '/dashboard'],
  'Quest form': ['client', '/company/quests/new'],
} as const;

/** Each page with all that it loads, gzipped. */
export async function weighPages(runtime: Runtime) {
  const weights: Record<string, Record<string, string>> = {};
  for (const [name, [userId, path]] of Object.entries(PAGES)) {
    const headers = { Authorization: `Bearer ${await runtime.tokenOf(userId)}` };
    const files = new Set<string>([path]);
    let [all, script] = [0, 0];
    for (const file of files) {
      const bytes = Buffer.from(
        await (await fetch(runtime.urlWithAssets + file, { headers })).arrayBuffer(),
      );
      for (const [, asset = ''] of bytes
        .toString()
        .matchAll(/(?:\/_astro\/|["']\.\/)([\w.-]+\.(?:js|css|woff2))/g))
        files.add(`/_astro/${asset}`);
      all += gzipSync(bytes).length;
      if (file.endsWith('.js')) script += gzipSync(bytes).length;
    }
    weights[name] = {
      'Script, kB': (script / 1000).toFixed(1),
      'In all, kB': (all / 1000).toFixed(1),
    };
  }
  return weights;
}
