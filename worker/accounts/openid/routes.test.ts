import { afterEach, describe, expect, it, vi } from 'vitest';
import { databaseThat, get, ok, post, rowsOf } from '../../testing/api.ts';
import { freshEmail, person, withPassword } from '../../testing/records/people.ts';
import { nextCode, withTwoStep } from '../../testing/records/two-step.ts';
import { answerAsProvider, OPENID, startSigningIn } from '../../testing/stand-ins/openid.ts';

afterEach(() => {
  vi.restoreAllMocks();
});

async function signIn(claims, { userInfo, settings, cookie } = {}) {
  vi.spyOn(globalThis, 'fetch').mockImplementation(answerAsProvider);
  const { query, headers } = await startSigningIn(claims, userInfo);
  return get(`/auth/oidc/callback?${new URLSearchParams(query)}`, undefined, {
    headers: { Cookie: [headers.Cookie, cookie ?? []].flat().join('; ') },
    settings: { ...OPENID, ...settings },
  });
}

describe("the provider's word on an address", () => {
  async function outcomeOf(claims, userInfo) {
    const email = freshEmail();
    const { headers } = await signIn({ email, ...claims }, { userInfo });
    const accounts = await rowsOf('select email_verified from users where email = ?', email);
    return [headers.get('Location'), accounts];
  }

  it.each([
    [{ email_verified: true }, {}],
    [{ email_verified: 'true' }, {}],
    [{ xms_edov: true }, {}],
    [{ xms_edov: 'true' }, {}],
    [{ xms_edov: '1' }, {}],
    [{}, { email_verified: 'true' }],
  ])('is taken from %o in the token and %o when asked', async (claims, userInfo) => {
    expect(await outcomeOf(claims, userInfo)).toEqual(['/signed-in?', [{ email_verified: 1 }]]);
  });

  it.each([
    [{}, {}],
    [{ email_verified: false }, {}],
    [{ email_verified: 'false' }, {}],
    [{ xms_edov: false }, {}],
    [{ xms_edov: 'false' }, {}],
    [{ xms_edov: '0' }, {}],
    [{ xms_edov: null }, {}],
    [{ xms_edov: true, email_verified: false }, {}],
    [{ xms_edov: false, email_verified: true }, {}],
    [{ xms_edov: false }, { email_verified: true }],
    // The token vouches for no address, so not for the one that comes when asked.
    [{ xms_edov: true, email: undefined }, { email: 'another@id.example' }],
  ])('is not taken from %o in the token and %o when asked', async (claims, userInfo) => {
    expect(await outcomeOf(claims, userInfo)).toEqual(['/login?failure=unverified', []]);
  });
});

it('stands for the password, and not for the second step', async () => {
  const me = await withTwoStep(await withPassword(await person('GUEST')));
  const { headers } = await signIn({ email: me.email, email_verified: true });
  expect(headers.get('Location')).toBe('/login/code?');
  const cookies = headers.getSetCookie().map((cookie) => cookie.split(';')[0]);
  expect(cookies.join()).not.toContain('session');
  const browser = { headers: { Cookie: cookies.join('; ') } };
  const { user } = await ok(post('/auth/login/code', undefined, { code: nextCode(me) }, browser));
  expect(user.id).toBe(me.id);
});

describe('with read replicas, a GET from a browser that holds a bookmark', () => {
  const bookmarkIn = ({ headers }) =>
    headers
      .getSetCookie()
      .flatMap((cookie) => /^guildhall_bookmark=([^;]+)/.exec(cookie)?.[1] ?? []);
  const replicas = { READ_REPLICAS: 'true' };
  const heldCookie = async () =>
    `guildhall_bookmark=${bookmarkIn(await get('/events', undefined, { settings: replicas }))}`;

  it('is given the new one by the callback, which decides at the primary', async () => {
    const [cookie, starts] = [await heldCookie(), []];
    const DB = databaseThat((send, start) => starts.push(start) && send());
    const answer = await signIn(
      { email: freshEmail(), email_verified: true },
      { cookie, settings: { ...replicas, DB } },
    );
    expect(bookmarkIn(answer)).toEqual([answer.headers.get('D1-Bookmark')]);
    expect(cookie).not.toContain(bookmarkIn(answer)[0]);
    expect(starts).toEqual(['first-primary', 'first-primary']);
  });

  it('is given the new one by any route that wrote, and by none that did not', async () => {
    const { token } = await person('GUEST');
    const Cookie = `__Host-guildhall_session=${token}; ${await heldCookie()}`;
    const read = () =>
      get('/profiles/user', undefined, { headers: { Cookie }, settings: replicas });
    // The first reading of a profile makes it.
    const [first, second] = [await read(), await read()];
    expect([bookmarkIn(first), bookmarkIn(second)]).toEqual([
      [first.headers.get('D1-Bookmark')],
      [],
    ]);
  });
});
