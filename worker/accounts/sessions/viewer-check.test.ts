import { decodeJwt } from 'jose';
import { describe, expect, it, vi } from 'vitest';
import { databaseFailingAt, get, ok, patch, post, rowsOf, statusOf } from '../../testing/api.ts';
import { freshEmail, intern, person, withToken } from '../../testing/records/people.ts';
import { postQuest, questIn } from '../../testing/records/quests.ts';
import { correctHint } from './viewer-hint.ts';

const change = async ({ id }, fields) =>
  ok(patch(`/admin/users/${id}`, await person('ADMIN'), fields));

const cookieOf = ({ token }, more = '') => ({
  headers: { Cookie: `__Host-guildhall_session=${token}; ${more}` },
});

describe('a viewer who changes between two requests', () => {
  const CHANGES = {
    async role() {
      const { quest } = await questIn('SUBMITTED');
      return { viewer: await person('REVIEWER'), quest, fields: { role: 'GUEST' }, status: 403 };
    },
    async rank() {
      const quest = await postQuest(await person('ADMIN'), { rank: 'A' });
      return { viewer: await intern('A'), quest, fields: { rank: 'F' }, status: 404 };
    },
    async company() {
      const [viewer, other] = [await person('COMPANY'), await person('COMPANY')];
      return {
        viewer,
        quest: await postQuest(viewer),
        fields: { companyId: other.companyId },
        status: 404,
      };
    },
    async activity() {
      const viewer = await person('COMPANY');
      return { viewer, quest: await postQuest(viewer), fields: { active: false }, status: 401 };
    },
  };

  describe.each(Object.keys(CHANGES))('in %s', (kind) => {
    it.each(['/quests/:id', '/quests/:id/messages', '/quests?limit=100', '/users/self'])(
      'gets from %s just what a new sign-in would',
      async (route) => {
        const { viewer, quest, fields } = await CHANGES[kind]();
        const path = route.replace(':id', quest.id);
        const before = await get(path, viewer);
        await change(viewer, fields);
        const after = await get(path, viewer);
        const fresh = await get(path, kind === 'activity' ? undefined : await withToken(viewer));
        expect([before.trips, after.trips <= 2]).toEqual([1, true]);
        expect(after.body).toEqual(fresh.body);
        expect(after.body).not.toEqual(before.body);
      },
    );

    it('writes nothing as who they were', async () => {
      const { viewer, quest, fields, status } = await CHANGES[kind]();
      await change(viewer, fields);
      const history = () => rowsOf('select * from quest_history where quest_id = ?', quest.id);
      const before = await history();
      const action = kind === 'rank' ? 'claim' : 'cancel';
      expect(await statusOf(post(`/quests/${quest.id}/${action}`, viewer))).toBe(status);
      expect(await history()).toEqual(before);
    });
  });

  it('is let in at once where the change allows more, and the body is read again', async () => {
    const viewer = await person('GUEST');
    await change(viewer, { role: 'ADMIN' });
    const email = freshEmail();
    const invited = await post('/admin/users', viewer, { name: 'New', email, role: 'GUEST' });
    expect([invited.status, invited.body.user.email]).toEqual([201, email]);
  });

  it('has a write that needs no read held back, and then made once under its key', async () => {
    const [demoted, ranked] = [await person('ADMIN'), await person('ADMIN')];
    await change(demoted, { role: 'GUEST' });
    await change(ranked, { rank: 'B' });
    const body = { name: 'New', email: freshEmail(), role: 'ADMIN' };
    const invite = (as) => post('/admin/users', as, body, { headers: { 'Idempotency-Key': 'k' } });
    expect(await statusOf(invite(demoted))).toBe(403);
    expect(await rowsOf('select 1 from users where email = ?', body.email)).toEqual([]);
    const [first, second] = [await invite(ranked), await invite(ranked)];
    expect([first.status, second.body]).toEqual([201, first.body]);
  });

  it('reaches no outside service once signed out', async () => {
    const viewer = await person('GUEST');
    await ok(post('/auth/logout', viewer));
    const fetched = vi.spyOn(globalThis, 'fetch').mockRejectedValue(new Error('Unreachable'));
    const settings = { PHOTON_URL: 'http://localhost:9' };
    expect([
      await statusOf(get('/places?q=hall', viewer, { settings })),
      fetched.mock.calls,
    ]).toEqual([401, []]);
    fetched.mockRestore();
  });

  it('costs one more trip, once', async () => {
    const viewer = await intern();
    await change(viewer, { rank: 'C' });
    const trips = async () => (await get('/dashboard', viewer)).trips;
    expect([await trips(), await trips()]).toEqual([2, 1]);
  });
});

describe('a hint', () => {
  it('is in the token that signing up gives, so the first read is one trip', async () => {
    const body = { name: 'New', email: freshEmail(), password: 'a long password' };
    const { token, user } = await ok(post('/auth/register', undefined, body));
    expect([decodeJwt(token).hint, (await get('/membership', { token })).trips]).toEqual([user, 1]);
  });

  it('is left out where it would not fit in a cookie', async () => {
    const wide = '🦊'.repeat(120);
    const email = `${'字'.repeat(230)}@guild.test`;
    const body = { name: wide, companyName: wide, email, password: 'a long password' };
    const { token } = await ok(post('/auth/register', undefined, body));
    expect([decodeJwt(token).hint, await statusOf(get('/users/self', { token }))]).toEqual([
      undefined,
      200,
    ]);
  });

  it('is corrected in a cookie, which an isolate that has forgotten the browser can use', async () => {
    const viewer = await intern();
    await change(viewer, { rank: 'C' });
    const cookie = (await get('/dashboard', undefined, cookieOf(viewer))).headers
      .get('Set-Cookie')
      .split(';')[0];
    const tripsWith = async (sent) => {
      correctHint(undefined, decodeJwt(viewer.token).jti, undefined);
      return (await get('/dashboard', undefined, cookieOf(viewer, sent))).trips;
    };
    const forged = cookie.replace(/\.[^.]*$/, '.forged');
    expect([await tripsWith(cookie), await tripsWith(''), await tripsWith(forged)]).toEqual([
      1, 2, 2,
    ]);
    expect(await statusOf(get('/users/self', undefined, { headers: { Cookie: cookie } }))).toBe(
      401,
    );
  });

  it('answers nothing while the database is down', async () => {
    const logged = vi.spyOn(console, 'error').mockImplementation(() => undefined);
    const settings = { DB: databaseFailingAt(1, 'before') };
    expect(await statusOf(get('/users/self', await intern(), { settings }))).toBe(503);
    logged.mockRestore();
  });
});
