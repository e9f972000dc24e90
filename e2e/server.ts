import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const scratchFolder = (name = '') => mkdtempSync(join(tmpdir(), `guildhall-${name}`));

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** Starts a command, and resolves once its output says that it is ready. */
export async function launch(command, args, ready, env = {}, cwd = undefined) {
  const child = spawn(command, args, { env: { ...process.env, ...env }, cwd, detached: true });
  const closed = once(child, 'close');
  let output = '';
  await new Promise((resolve, reject) => {
    const listen = (chunk) => {
      output += chunk;
      if (output.includes(ready)) resolve();
    };
    child.stdout.on('data', listen);
    child.stderr.on('data', listen);
    closed.then(() => reject(new Error(output)), reject);
  });
  return {
    output,
    outputSoFar: () => output,
    async stop(signal = 'SIGTERM') {
      process.kill(-child.pid, signal);
      await closed;
    },
  };
}

export async function npmStart(data, flags = [], env = {}, chosenPort) {
  const port = chosenPort ?? (await freePort());
  const server = await launch(
    'npm',
    ['start', '--', '--port', String(port), '--data', data, ...flags],
    'Ctrl+C',
    env,
  );
  return { ...server, url: `http://localhost:${port}` };
}
