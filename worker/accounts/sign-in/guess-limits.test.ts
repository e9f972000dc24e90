import { expect, it } from 'vitest';
import { atOnce, post, statusOf, tally } from '../../testing/api.ts';
import { hosted, register } from '../../testing/records/events.ts';
import { freshEmail } from '../../testing/records/people.ts';

const PASSWORD = 'the right password';

const login = (email, password, address, Cookie = '') =>
  post(
    '/auth/login',
    undefined,
    { email, password },
    { headers: { 'CF-Connecting-IP': address, Cookie } },
  );

async function account() {
  const email = freshEmail();
  const { headers } = await post('/auth/register', undefined, {
    name: 'Kim',
    email,
    password: PASSWORD,
  });
  return {
    email,
    browser: headers
      .getSetCookie()
      .find((cookie) => cookie.includes('browser'))
      ?.split(';')[0],
  };
}

it.each([
  ['one IPv6 /64', (index) => `2001:db8:0:1:${index}::${index}`],
  [
    'one IPv4 address, however it is written',
    (index) => (index % 2 ? '203.0.113.50' : '::ffff:203.0.113.50'),
  ],
])('counts %s as one place', async (_, addressOf) => {
  const email = freshEmail();
  expect(
    tally(await atOnce(12, (index) => login(email, 'a wrong guess', addressOf(index)))),
  ).toEqual({ 401: 10, 429: 2 });
  expect(await statusOf(login(email, 'a wrong guess', '2001:db8:0:2::1'))).toBe(401);
});

it('counts a /64 as one place on public forms too', async () => {
  const event = await hosted();
  const from = (index) => ({
    settings: { PUBLIC_FORM_RATE_LIMIT: '3' },
    headers: { 'CF-Connecting-IP': `2001:db8:5:5::${index + 1}` },
  });
  expect(tally(await atOnce(5, (index) => register(event, {}, undefined, from(index))))).toEqual({
    201: 3,
    429: 2,
  });
});

it(
  'leaves each network one guess at an account under attack, and its owner a way in',
  { tags: 'slow' },
  async () => {
    const { email, browser } = await account();
    expect(
      tally(
        await atOnce(23, (index) => login(email, 'a wrong guess', `2001:db8:${index + 100}::1`)),
      ),
    ).toEqual({ 401: 20, 429: 3 });

    const attacker = '2001:db8:aaaa:1::1';
    expect(await statusOf(login(email, 'a wrong guess', attacker))).toBe(429);
    expect(await statusOf(login(email, PASSWORD, '2001:db8:aaaa:2::1'))).toBe(429);
    expect(await statusOf(login(email, PASSWORD, '198.51.100.1'))).toBe(200);
    // In the attacker's own classroom, and with a slip of the finger.
    expect(await statusOf(login(email, 'a slip', attacker, browser))).toBe(401);
    expect(await statusOf(login(email, PASSWORD, attacker, browser))).toBe(200);
    expect(await statusOf(login(email, PASSWORD, attacker, (await account()).browser))).toBe(429);
  },
);
