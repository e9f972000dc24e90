import { execFile, execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from '@playwright/test';
import { scratchFolder } from '../server.ts';

// The host is a folder of stand-ins that is all of PATH, so nothing is downloaded. A stand-in Node
// gives its version when asked, and otherwise says where it came from.
const nodeFrom = (source, version = 'v24.0.0') =>
  `#!/bin/sh\n[ "$1" = --version ] && echo ${version} || echo ${source}\n`;

const NOTICE = /last resort.*community repackaging.*To avoid it/;
const BINARY_IN = {
  micromamba: `'bin/node'`,
  npm: `'node_modules/' + args[1].split('@')[0] + '/bin/node'`,
};

let folder;
const at = (...path) => join(folder, ...path);

function write(path, text) {
  mkdirSync(dirname(at(path)), { recursive: true });
  writeFileSync(at(path), text, { mode: 0o755 });
}

const giveNode = (version) => write('host/node', nodeFrom('host', version));

function giveTool(tool, { before = '', version = undefined } = {}) {
  write(
    `host/${tool}`,
    `#!${process.execPath}
const fs = require('node:fs'), path = require('node:path'), args = process.argv.slice(2);
fs.appendFileSync(${JSON.stringify(at('calls'))}, '${tool} ' + args.join(' ') + '\\n');
if (args[0] === 'ci') process.exit();
const binary = path.join(args[args.indexOf('--prefix') + 1], ${BINARY_IN[tool]});
fs.mkdirSync(path.dirname(binary), { recursive: true });
${before}
fs.writeFileSync(binary, ${JSON.stringify(nodeFrom(tool, version))}, { mode: 0o755 });`,
  );
}

const calls = () => readFileSync(at('calls'), 'utf8').split('\n').slice(0, -1);
const toolsCalled = () => calls().map((call) => call.split(' ')[0]);

const run = (args, env = {}) =>
  promisify(execFile)(process.execPath, args, {
    cwd: at('guild'),
    env: { PATH: `${at('guild/node_modules/.bin')}:${at('host')}`, HOME: at('home'), ...env },
  });
const postinstall = () => run(['cli/link-node.js']);
const prestart = () => run(['cli/install.js']);

const AS_NODE_20 = `--import=data:text/javascript,Object.defineProperty(process,'version',{value:'v20.20.2'})`;
const guildhall = (env) => run([AS_NODE_20, 'cli/guildhall.js'], env);

/** Where the Node that an npm script would get came from. */
const scriptsGet = (root = 'guild') =>
  execFileSync('node', {
    env: { PATH: `${at(root, 'node_modules/.bin')}:${at('host')}` },
    encoding: 'utf8',
  }).trim();

test.beforeEach(() => {
  folder = scratchFolder();
  for (const name of readdirSync('cli').filter((file) => file.endsWith('.js')))
    cpSync(join('cli', name), at('guild/cli', name));
  write('guild/package.json', '{"type": "module"}');
  write('guild/lib/main.js', `console.log('host')`);
  write('guild/node_modules/.package-lock.json', '{"packages": {}}');
  write('calls', '');
  giveNode('v20.20.2');
  giveTool('micromamba');
  giveTool('npm');
});
test.afterEach(() => rmSync(folder, { recursive: true }));

test('a host whose Node is new enough fetches none', async () => {
  for (const version of ['v22.23.4', 'v22.24.0', 'v24.0.0', 'v26.1.0']) {
    giveNode(version);
    expect(await postinstall(), version).toEqual({ stdout: '', stderr: '' });
    expect(scriptsGet(), version).toBe('host');
  }
  expect(await run(['cli/guildhall.js'])).toEqual({ stdout: 'host\n', stderr: '' });
  expect(calls()).toEqual([]);
});

test('an older host gets the Node of conda-forge, from no other channel, once', async () => {
  for (const version of ['v20.20.2', 'v22.23.3', 'v23.11.0']) {
    giveNode(version);
    expect((await postinstall()).stderr, version).not.toMatch(NOTICE);
    expect(scriptsGet(), version).toBe('micromamba');
  }
  expect(await guildhall()).toEqual({ stdout: 'micromamba\n', stderr: '' });
  expect(calls()).toEqual([
    expect.stringMatching(/^micromamba .* --override-channels --channel conda-forge nodejs=24$/),
  ]);
});

test('the npm package is the last resort, says so each time, and gives way to anything better', async () => {
  rmSync(at('host/micromamba'));
  expect((await postinstall()).stderr).toMatch(NOTICE);
  expect(scriptsGet()).toBe('npm');
  expect(await guildhall()).toEqual({ stdout: 'npm\n', stderr: expect.stringMatching(NOTICE) });
  expect(calls()).toEqual([
    expect.stringMatching(/^npm install node-\S+@24\.\d+\.\d+ .*--ignore-scripts/),
  ]);

  giveTool('micromamba');
  expect((await prestart()).stderr).not.toMatch(NOTICE);
  expect(scriptsGet()).toBe('micromamba');

  giveNode('v24.0.0');
  await prestart();
  expect(scriptsGet()).toBe('host');
});

for (const [fault, micromamba] of Object.entries({
  fails: { before: 'process.exit(1);' },
  'gives an old Node': { version: 'v20.0.0' },
})) {
  test(`a micromamba that ${fault} is passed over, and tried again a day later`, async () => {
    giveTool('micromamba', micromamba);
    expect((await postinstall()).stderr).toMatch(/No Node came from conda-forge.*last resort/s);
    giveTool('micromamba');
    await prestart();
    expect([scriptsGet(), toolsCalled()]).toEqual(['npm', ['micromamba', 'npm']]);

    utimesSync(at('guild/node_modules/.node/conda-forge.failed'), 0, 0);
    await prestart();
    expect(scriptsGet()).toBe('micromamba');
  });
}

test('with no Node to be had the install says what to do, and the next one tries again', async () => {
  for (const tool of ['micromamba', 'npm']) giveTool(tool, { before: 'process.exit(1);' });
  await expect(postinstall()).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Install Node 24, or try again'),
  });
  giveTool('micromamba');
  await postinstall();
  expect(scriptsGet()).toBe('micromamba');
});

test('an interrupted fetch is never used, and fetches side by side leave one Node', async () => {
  const store = at('guild/node_modules/.node');
  giveTool('micromamba', { before: `process.kill(process.ppid, 'SIGKILL'); process.exit();` });
  await expect(postinstall()).rejects.toMatchObject({ signal: 'SIGKILL' });
  const [leftover] = readdirSync(store);
  utimesSync(join(store, leftover), 0, 0);

  // Each fetch waits until all three have started.
  giveTool('micromamba', {
    before: `while (fs.readFileSync('../calls', 'utf8').split('\\n').length <= 4 && process.uptime() < 20);`,
  });
  await Promise.all([postinstall(), postinstall(), postinstall()]);
  expect([scriptsGet(), readdirSync(store)]).toEqual(['micromamba', ['conda-forge']]);
  expect(toolsCalled()).toEqual(Array(4).fill('micromamba'));
});

test('a start mends a missing link and a broken Node, and the checkout can be moved', async () => {
  await prestart();
  rmSync(at('guild/node_modules/.bin/node'));
  await prestart();
  expect([scriptsGet(), toolsCalled()]).toEqual(['micromamba', ['micromamba']]);

  write('guild/node_modules/.node/conda-forge/bin/node', '');
  await prestart();
  renameSync(at('guild'), at('moved'));
  expect(scriptsGet('moved')).toBe('micromamba');
});

test('a checkout that still holds the node package is installed again', async () => {
  write('guild/node_modules/.package-lock.json', '{"packages": {"node_modules/node": {}}}');
  write('guild/node_modules/node/bin/node', nodeFrom('an earlier release'));
  mkdirSync(at('guild/node_modules/.bin'));
  symlinkSync('../node/bin/node', at('guild/node_modules/.bin/node'));
  await prestart();
  expect([scriptsGet(), calls()[0]]).toEqual(['micromamba', expect.stringMatching(/^npm ci /)]);
});

test('a package installed without its script keeps a Node in the cache, not in node_modules', async () => {
  expect((await guildhall()).stdout).toBe('micromamba\n');
  expect(await guildhall()).toEqual({ stdout: 'micromamba\n', stderr: '' });
  expect(readdirSync(at('home/.cache/guildhall/node'))).toEqual(['conda-forge']);

  const unwritable = at('calls');
  await expect(guildhall({ HOME: unwritable })).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`could not fetch one into ${unwritable}`),
  });
  await guildhall({ HOME: unwritable, XDG_CACHE_HOME: at('elsewhere') });
  expect(existsSync(at('elsewhere/guildhall/node/conda-forge'))).toBe(true);
  expect(readdirSync(at('guild/node_modules'))).toEqual(['.package-lock.json']);
});
