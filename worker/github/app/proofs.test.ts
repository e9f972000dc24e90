import { beforeEach, describe, expect, it } from 'vitest';
import { MINUTE } from '../../platform/time.ts';
import { get, ok, ORIGIN, post, statusOf, travel } from '../../testing/api.ts';
import { proveAs, standInForGitHub, withApp } from '../../testing/stand-ins/github-api.ts';
import { person } from '../../testing/records/people.ts';

let github;
beforeEach(() => {
  github = standInForGitHub();
  github.accounts = { owner: 1, helper: 2 };
});

const connectionsOf = async (as) =>
  (await ok(get('/github/connections', as, withApp))).connections.map(({ name }) => name);

describe('a company connects a repository', () => {
  it('only as one of its admins, with the App installed, and while no other company has it', async () => {
    const [client, rival] = [await person('COMPANY'), await person('COMPANY')];
    const repo = github.host({ admins: ['owner'], isInstalled: false });
    expect(await proveAs(client, 'owner', repo.name)).toBe('not-installed');
    repo.isInstalled = true;
    expect(await proveAs(rival, 'helper', repo.name)).toBe('not-admin');
    expect(await proveAs(client, 'a spent code', repo.name)).toBe('expired');
    for (const typed of [repo.name, `https://github.com/${repo.name}.git`])
      expect(await proveAs(client, 'owner', typed)).toBe('connected');
    expect(await proveAs(rival, 'owner', repo.name)).toBe('taken');
    expect([await connectionsOf(client), await connectionsOf(rival)]).toEqual([[repo.name], []]);
  });

  it("never by someone else's state, an old one, or an installation's id", async () => {
    const [client, rival] = [await person('COMPANY'), await person('COMPANY')];
    const repo = github.host({ admins: ['owner'] });
    const { url } = await ok(post('/github/proofs', client, { repository: repo.name }, withApp));
    const back = async (as, state) =>
      (
        await get(
          `/github/callback?code=owner&installation_id=${repo.id}&state=${state}`,
          as,
          withApp,
        )
      ).headers.get('Location');
    const state = new URL(url).searchParams.get('state');
    expect([await back(rival, state), await back(client, '')]).toEqual(
      Array(2).fill('/company/github?github=expired'),
    );
    travel(61 * MINUTE);
    expect(await back(client, state)).toContain('expired');
    expect(github.requests).toEqual([]);
  });
});

it('an admin makes the App from a manifest, and is shown its settings', async () => {
  const admin = await person('ADMIN');
  const { url, manifest } = await ok(
    post('/admin/github/manifest', admin, { organisation: 'school' }),
  );
  expect(url).toMatch('https://github.com/organizations/school/settings/apps/new?state=');
  expect(JSON.parse(manifest)).toMatchObject({
    hook_attributes: { url: `${ORIGIN}/api/webhooks/github` },
    public: true,
  });
  const state = new URL(url).searchParams.get('state');
  const finish = (as, code) =>
    post('/admin/github/app', as, { code, state }, { headers: { 'Idempotency-Key': code } });
  expect([
    await statusOf(finish(await person('ADMIN'), 'fresh')),
    await statusOf(finish(admin, 'spent')),
  ]).toEqual([409, 409]);
  expect((await ok(finish(admin, 'fresh'))).settings).toMatchObject({
    GITHUB_APP_ID: '8',
    GITHUB_APP_PRIVATE_KEY: 'a\\nkey',
  });
  const reloaded = await finish(admin, 'fresh');
  expect([
    reloaded.headers.get('Idempotent-Replayed'),
    reloaded.body.settings.GITHUB_APP_ID,
  ]).toEqual(['true', '8']);
  expect((await get('/github/install', admin, withApp)).headers.get('Location')).toBe(
    'https://github.com/apps/the-guild/installations/new',
  );
});

it('a key that is no key, or half an App, is refused by name', async () => {
  expect(
    (await get('/health', undefined, { settings: { GITHUB_APP_ID: '7' } })).body.message,
  ).toContain('GITHUB_APP_PRIVATE_KEY is not set');
  expect(
    (
      await get('/health', undefined, {
        settings: { GITHUB_APP_ID: '7', GITHUB_APP_PRIVATE_KEY: 'x' },
      })
    ).body.message,
  ).toContain('.pem file');
});
