import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import {
  bindings,
  call,
  databaseFailingAt,
  get,
  ok,
  put,
  remove,
  runCron,
  statusOf,
  travel,
} from '../../testing/api.ts';
import { hosted, PNG, readEvent } from '../../testing/records/events.ts';
import { person } from '../../testing/records/people.ts';
import { HOUR } from '../time.ts';

const { UPLOADS } = bindings;
const stored = async () => (await UPLOADS.list()).objects.map(({ key }) => `/api/images/${key}`);

beforeEach(async () => {
  vi.spyOn(console, 'error').mockImplementation(() => undefined);
  for (const { key } of (await UPLOADS.list()).objects) await UPLOADS.delete(key);
});
afterEach(() => {
  vi.restoreAllMocks();
});

async function storedLater() {
  travel(2 * HOUR);
  await runCron();
  return stored();
}

const atTheWrite = (when) => ({ settings: { DB: databaseFailingAt(2, when) } });

const HOLDERS = {
  async "the guild's logo"() {
    const admin = await person('ADMIN');
    await ok(remove('/admin/guild/logo', admin));
    const shown = async () => (await ok(get('/guild'))).guild.logoUrl;
    return { path: '/admin/guild/logo', as: admin, shown };
  },
  async "an event's image"() {
    const event = await hosted();
    const shown = async () => (await readEvent(event)).imageUrl;
    return { path: `${event.path}/image`, as: event.lead, shown };
  },
  async 'an avatar'() {
    const as = await person('GUEST');
    const shown = async () => (await ok(get('/profiles/user', as))).profile.avatar;
    return { path: '/profiles/user/avatar', as, shown };
  },
};

describe.each(Object.keys(HOLDERS))('%s', (kind) => {
  it.each([
    ['PUT', 'before', 'old'],
    ['PUT', 'after', 'new'],
    ['DELETE', 'before', 'old'],
    ['DELETE', 'after', 'none'],
  ])(
    'when D1 fails a %s %s committing it, is %s, and no other is kept',
    async (method, when, left) => {
      const { path, as, shown } = await HOLDERS[kind]();
      await ok(put(path, as, PNG));
      const old = await shown();
      const body = method === 'PUT' ? PNG : undefined;
      expect(await statusOf(call(method, path, { as, body, ...atTheWrite(when) }))).toBe(503);

      const url = await shown();
      expect(url ? (url === old ? 'old' : 'new') : 'none').toBe(left);
      if (url) expect(await statusOf(get(url.slice(4)))).toBe(200);
      expect(await storedLater()).toEqual(url ? [url] : []);
    },
  );

  it('is deleted later if the store would not delete it when it was replaced', async () => {
    const { path, as, shown } = await HOLDERS[kind]();
    await ok(put(path, as, PNG));
    const stubborn = {
      put: (...given) => UPLOADS.put(...given),
      delete: () => Promise.reject(new Error('Down')),
    };
    await ok(put(path, as, PNG, { settings: { UPLOADS: stubborn } }));
    expect(await storedLater()).toEqual([await shown()]);
  });
});

it.each([
  ['before', 1],
  ['after', 0],
])("when D1 fails an event's deletion %s committing it, %i images stay", async (when, count) => {
  const event = await hosted();
  await ok(put(`${event.path}/image`, event.lead, PNG));
  expect(await statusOf(remove(event.path, event.lead, atTheWrite(when)))).toBe(503);
  expect(await storedLater()).toHaveLength(count);
});

it('leaves an upload alone while its write could still land, and always one that never failed', async () => {
  const event = await hosted();
  await UPLOADS.put('from-another-database', PNG);
  await put(`${event.path}/image`, event.lead, PNG, atTheWrite('before'));
  const atFirst = await stored();
  await runCron();
  expect([atFirst.length > 1, await stored()]).toEqual([true, atFirst]);
  expect(await storedLater()).toEqual(['/api/images/from-another-database']);
});

it("lets a shared cache keep a published event's image, and nobody else's", async () => {
  const [event, draft, owner] = [
    await hosted(),
    await hosted({ published: false }),
    await person('GUEST'),
  ];
  const urls = [
    (await ok(put(`${event.path}/image`, event.lead, PNG))).event.imageUrl,
    (await ok(put(`${draft.path}/image`, draft.lead, PNG))).event.imageUrl,
    (await ok(put('/profiles/user/avatar', owner, PNG))).profile.avatar,
  ].map((url) => url.slice('/api'.length));
  const answers = await Promise.all(urls.map((url) => get(url)));
  expect(answers.map(({ headers }) => headers.get('Cache-Control').split(',')[0])).toEqual([
    'public',
    'private',
    'private',
  ]);

  const again = () =>
    get(urls[0], undefined, { headers: { 'If-None-Match': answers[0].headers.get('ETag') } });
  expect(await again()).toMatchObject({ status: 304, text: '' });
  await ok(remove(`${event.path}/image`, event.lead));
  expect(await statusOf(again())).toBe(404);
});
