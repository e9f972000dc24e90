import { rmSync } from 'node:fs';
import { expect } from '@playwright/test';
import { mostStatementsFor, mostTripsFor } from '../worker/testing/rules/budgets.ts';
import { Webhook } from 'standardwebhooks';
import { test as base } from './browser.ts';
import { PLACES_KEY, startPlaces } from './services/places.ts';
import { CLIENT, startProvider } from './services/provider.ts';
import { freePort, npmStart, scratchFolder } from './server.ts';

export { expect };

export const DEMO_PASSWORD = 'guildhall-demo';
export const NOTICE =
  'Projects are completed by trained developers in our supervised guild program. All work passes through automated quality checks and senior review before delivery.';
export const ACKNOWLEDGEMENT =
  'I understand my project will be completed by guild members under senior review.';

const WEBHOOK_SECRET = `whsec_${btoa('a secret for the browser tests')}`;

export const test = base.extend({
  /** A test that changes the demo's records sets another name, which gives it a separate guild. */
  guildName: ['shared', { scope: 'worker', option: true }],

  /** A demo guild of the built Worker, started as a person would start it. */
  guild: [
    async ({ guildName }, use) => {
      const data = scratchFolder(guildName);
      const port = await freePort();
      const provider = await startProvider(await freePort(), `http://localhost:${port}`);
      const oidc = {
        OIDC_ISSUER: provider.issuer,
        OIDC_CLIENT_ID: CLIENT.client_id,
        OIDC_CLIENT_SECRET: CLIENT.client_secret,
        OIDC_NAME: 'Test ID',
      };
      const places = await startPlaces();
      const google = { GOOGLE_PLACES_API_KEY: PLACES_KEY, GOOGLE_PLACES_URL: places.url };
      const start = () =>
        npmStart(
          data,
          [],
          { BOOTCAMP_WEBHOOK_SECRET: WEBHOOK_SECRET, SERVER_TIMING: 'true', ...oidc, ...google },
          port,
        );
      let server = await start();
      /** Drops every socket and every Durable Object's memory. */
      async function restart() {
        await server.stop();
        server = await start();
      }
      await use({ ...apiOf(server.url), data, restart });
      await server.stop();
      provider.stop();
      places.stop();
      rmSync(data, { recursive: true });
    },
    { scope: 'worker', timeout: 180_000 },
  ],

  /** Opens a new browser, signed in if given a token. Every page must stay within its budget of trips to D1. */
  visit: async ({ browser, guild }, use) => {
    const contexts = [];
    const faults = [];
    await use(async (token, options) => {
      const context = await browser.newContext({
        baseURL: guild.url,
        javaScriptEnabled: false,
        extraHTTPHeaders: token && { Authorization: `Bearer ${token}` },
        ...options,
      });
      contexts.push(context);
      context.on('weberror', (error) => faults.push(error.error().message));
      context.on(
        'console',
        (message) =>
          message.text().includes('Content Security Policy') && faults.push(message.text()),
      );
      context.on('response', (response) => {
        if (!response.request().isNavigationRequest() || !response.url().startsWith(guild.url))
          return;
        const [method, url, headers] = [
          response.request().method(),
          response.url(),
          response.headers(),
        ];
        const [, trips, statements] =
          /trips=(\d+) .* statements=(\d+)/.exec(headers['server-timing']) ?? [];
        if (!(trips <= mostTripsFor(method, url, 'x-viewer-hint' in headers)))
          faults.push(`${method} ${url} made ${trips} trips`);
        if (statements > mostStatementsFor(method, url))
          faults.push(`${method} ${url} sent ${statements} statements`);
      });
      return context.newPage();
    });
    for (const context of contexts) await context.close();
    expect(faults).toEqual([]);
  },
});

export function apiOf(url) {
  const tokens = {};

  async function call(method, path, token, body, headers) {
    const response = await fetch(`${url}/api${path}`, {
      method,
      body: typeof body === 'string' ? body : JSON.stringify(body),
      headers: {
        'Content-Type': 'application/json',
        ...(token && { Authorization: `Bearer ${token}` }),
        ...headers,
      },
    });
    const answer = await response.json();
    expect(response.ok, JSON.stringify(answer)).toBe(true);
    return answer;
  }

  async function tokenOf(name) {
    const email = name === 'client' ? 'client@acme.example' : `${name}@guild.example`;
    return (tokens[name] ??= (
      await call('POST', '/auth/login', undefined, { email, password: DEMO_PASSWORD })
    ).token);
  }

  /** Creates an account, and returns it with a session token. */
  async function newcomer(fields) {
    const { user, inviteUrl } = await call('POST', '/admin/users', await tokenOf('admin'), {
      name: 'Test Person',
      email: `${crypto.randomUUID()}@guild.example`,
      ...fields,
    });
    const { token } = await call('POST', '/auth/password', undefined, {
      token: new URL(inviteUrl).searchParams.get('token'),
      password: DEMO_PASSWORD,
    });
    return { ...user, token };
  }

  async function postQuest(token, fields) {
    const brief = {
      title: 'A test quest',
      description: 'For a test.',
      rank: 'F',
      acceptanceCriteria: ['It works'],
      acknowledgedNotice: true,
    };
    return (await call('POST', '/quests', token, { ...brief, ...fields })).quest;
  }

  async function deliver(quest, workerToken) {
    await call('POST', `/quests/${quest.id}/claim`, workerToken);
    await call('POST', `/quests/${quest.id}/submit`, workerToken, {
      url: 'https://code.example/pull/1',
    });
    await call('POST', `/quests/${quest.id}/review`, await tokenOf('reviewer'), {
      decision: 'PASS',
    });
  }

  function onboard(student) {
    const [id, now, body] = [crypto.randomUUID(), new Date(), JSON.stringify(student)];
    const signature = new Webhook(WEBHOOK_SECRET).sign(id, now, body);
    return call('POST', '/onboard', undefined, body, {
      'webhook-id': id,
      'webhook-timestamp': String(Math.floor(now / 1000)),
      'webhook-signature': signature,
    });
  }

  const find = async (words) =>
    (await call('GET', `/quests?q=${words}`, await tokenOf('admin'))).quests[0];

  /** An event that is running now, with its `page` and its `api` path. */
  async function host(token, fields) {
    const inHours = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString();
    const plan = {
      id: `e-${crypto.randomUUID()}`,
      year: 2031,
      name: 'A test event',
      startsAt: inHours(-1),
      endsAt: inHours(3),
      timeZone: 'UTC',
      capacity: 20,
      published: true,
    };
    const { event } = await call('POST', '/events', token, { ...plan, ...fields });
    return {
      ...event,
      page: `/event/${event.id}/${event.year}`,
      api: `/events/${event.id}/${event.year}`,
    };
  }

  const register = ({ id, year }, fields, token) =>
    call('POST', '/registrations', token, {
      eventID: id,
      year,
      name: 'A Guest',
      email: `${crypto.randomUUID()}@guild.example`,
      ...fields,
    });

  return { url, call, tokenOf, newcomer, postQuest, deliver, onboard, find, host, register };
}

export const PHONE = {
  viewport: { width: 360, height: 740 },
  hasTouch: true,
  javaScriptEnabled: true,
};

const clickThrough = (page, target) => Promise.all([page.waitForEvent('load'), target.click()]);

export const press = (page, name) =>
  clickThrough(page, page.getByRole('button', { name, exact: true }));

export const follow = (page, name) => clickThrough(page, page.getByRole('link', { name }).first());

export const expectConfirmation = (page, text) =>
  expect(page.getByRole('status')).toContainText(text);

export async function followMail(page, address, label) {
  await page.goto(`/demo/mail?to=${address}`);
  await follow(page, label);
}

/** Runs `use` on a guild with nobody in it but the admin, whose token is `tokenOf('admin')`. */
export async function withEmptyGuild(use, settings) {
  const data = scratchFolder();
  const token = 'a-setup-token-for-the-browser-tests';
  const server = await npmStart(data, ['--no-demo'], {
    SETUP_TOKEN: token,
    SERVER_TIMING: 'true',
    ...settings,
  });
  try {
    const guild = apiOf(server.url);
    await guild.call('POST', '/auth/setup', undefined, {
      token,
      name: 'First Admin',
      email: 'admin@guild.example',
      password: DEMO_PASSWORD,
    });
    await use(guild, server);
  } finally {
    await server.stop();
    rmSync(data, { recursive: true });
  }
}

export async function chooseRank(page, rank) {
  await page.getByText('I know what level this needs').click();
  await page.getByLabel('Rank', { exact: true }).selectOption(rank);
}

export async function acceptWork(page) {
  await press(page, 'Accept the work');
  await press(page, 'Yes, accept the work');
}
