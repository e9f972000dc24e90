import { readdirSync, readFileSync } from 'node:fs';
import js from '@eslint/js';
import astro from 'eslint-plugin-astro';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const TESTS = ['**/*.test.ts', 'worker/testing/**', 'e2e/**'];

// Each feature may import those before it, and none after. The two sides never import each other.
const GUILD_SIDE = ['github', 'quests', 'bootcamp', 'members', 'insight'];
const EVENT_SIDE = ['events', 'contest', 'companion', 'feedback'];
const LAYERS = [
  'platform',
  'accounts',
  'notifications',
  'audit',
  'guild',
  'files',
  'endpoints',
  'money',
  ...GUILD_SIDE,
  ...EVENT_SIDE,
  'moderation',
  'privacy',
  'offers',
  'upgrades',
  'demo',
];

const foldersOf = (features) => features.map((feature) => `worker/${feature}`);

// Inside quests, the core comes first and then the parts, in the order of the list in parts.ts.
const QUESTS = `${import.meta.dirname}/worker/quests`;
const PART_NAMES = readFileSync(`${QUESTS}/parts.ts`, 'utf8').match(/(?<=^ {2})\w+(?=Part,$)/gm);
const folderOfPart = (name) => name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
const QUEST_LAYERS = ['core', ...PART_NAMES.map(folderOfPart)];
for (const entry of readdirSync(QUESTS, { withFileTypes: true }))
  if (entry.isDirectory() && !QUEST_LAYERS.includes(entry.name))
    throw new Error(
      `worker/quests/parts.ts lists no part for ${entry.name}/. A folder such as staff-notes/ needs staffNotesPart.`,
    );

const zones = [
  ...QUEST_LAYERS.map((layer, index) => ({
    target: `worker/quests/${layer}`,
    from: 'worker/quests',
    except: QUEST_LAYERS.slice(0, index + 1),
    message: 'The core imports no part, and a part imports only those above it in parts.ts.',
  })),
  ...LAYERS.slice(0, -1).map((layer, index) => ({
    target: `worker/${layer}`,
    from: foldersOf(LAYERS.slice(index + 1)),
    message: `Imports run one way: ${LAYERS.join(' ← ')}.`,
  })),
  {
    target: foldersOf(EVENT_SIDE),
    from: foldersOf(GUILD_SIDE),
    message: 'Events know nothing of quests.',
  },
  { target: 'drizzle', from: ['worker', 'site', 'cli'], message: 'The schema imports no code.' },
  { target: 'worker', from: ['site', 'cli'], message: 'The API does not know its callers.' },
  {
    target: 'site',
    from: 'drizzle',
    except: ['./vocabulary.ts', './documents.ts'],
    message: 'Pages touch no table: call the API.',
  },
];

// These host the Worker in process, so they alone may import any of it.
const WORKER_HOSTS = [
  'site/{middleware,server,warm-up,env.d}.ts',
  'site/portal/{api,serving}.ts',
  'site/portal/forms/{interruptions,editing/body-schemas}.ts',
];

// A selector, because the rules made for imports do not see `import('…').Type`.
const forbidImports = (path, message) => ({
  'no-restricted-syntax': ['error', { selector: `Literal.source[value=${path}]`, message }],
});

const WRITE =
  'MemberExpression[property.name=/^(insert|update|delete)$/]:matches([object.name="db"], [object.property.name="db"])';
const RUNS_A_WRITE = [
  `AwaitExpression > CallExpression[callee.property.name=/^(values|set|where|returning|onConflict.*)$/]:has(${WRITE})`,
  `CallExpression[callee.property.name=/^(batch|run)$/]:has(${WRITE})`,
];

export default defineConfig(
  globalIgnores([
    'dist',
    'lib',
    '.astro',
    '.wrangler',
    '.data',
    'test-results',
    '**/guildhall-bundle',
  ]),
  js.configs.recommended,
  tseslint.configs.strict,
  astro.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts'],
    ignores: [...TESTS, '*.config.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }] },
  },
  {
    files: ['**/*.{ts,astro}'],
    ignores: TESTS,
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createNodeResolver()],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones }],
      'no-restricted-properties': [
        'error',
        { property: 'getByName', message: 'Reach a Durable Object through callWithRetries.' },
      ],
    },
  },
  {
    files: ['worker/**/*.ts'],
    ignores: TESTS,
    rules: {
      'no-restricted-syntax': [
        'error',
        ...RUNS_A_WRITE.map((selector) => ({
          selector,
          message: 'Send every write through commit(scope, writes).',
        })),
      ],
    },
  },
  {
    files: ['site/**/*.{ts,astro}'],
    ignores: [...TESTS, ...WORKER_HOSTS],
    rules: forbidImports(
      /\.\.\/worker\/(?!(public|client)\.ts$)/,
      'The portal imports only worker/public.ts and the client. Read a rule from an API answer.',
    ),
  },
  {
    files: ['site/client/**/*.ts'],
    ignores: TESTS,
    rules: forbidImports(
      /\.\.\/worker\/(?!platform\/input\/folding\.ts$)/,
      "Only folding.ts is shared: not even the Worker's types compile for a browser.",
    ),
  },
);
