import { decodeJwt, SignJWT, UnsecuredJWT } from 'jose';
import { beforeAll, describe, expect, it } from 'vitest';
import { spend } from '../../platform/rate-limits/rate-limit.ts';
import { openScope } from '../../platform/scope.ts';
import { DAY, HOUR, MINUTE } from '../../platform/time.ts';
import {
  atOnce,
  bindings,
  get,
  ok,
  ORIGIN,
  post,
  rowsOf,
  statusOf,
  tally,
  travel,
} from '../../testing/api.ts';
import { hashAtRealCost } from '../../testing/password-cost.ts';
import { mailTo, tokenMailedTo } from '../../testing/stand-ins/mailbox.ts';
import { freshEmail, person } from '../../testing/records/people.ts';
import { self } from '../../testing/records/quests.ts';

const PASSWORD = ' correct horse 🐴 ';
const register = (fields) =>
  post('/auth/register', undefined, {
    name: 'Kim',
    email: freshEmail(),
    password: PASSWORD,
    ...fields,
  });
const login = (email, password = PASSWORD, headers) =>
  post('/auth/login', undefined, { email, password }, { headers });

describe('signing up', () => {
  it('makes a guest, or a new company whatever its name', async () => {
    const guest = await register({ email: ' Kim@Guild.TEST', role: 'ADMIN' });
    expect(guest).toMatchObject({
      status: 201,
      body: {
        user: {
          email: 'kim@guild.test',
          role: 'GUEST',
          emailVerified: false,
          company: null,
          bootcamp: null,
        },
      },
    });
    expect(decodeJwt(guest.body.token)).toMatchObject({
      sub: guest.body.user.id,
      email: 'kim@guild.test',
    });

    const [one, other] = [
      await ok(register({ companyName: 'Acme' })),
      await ok(register({ companyName: 'Acme' })),
    ];
    expect(one.user).toMatchObject({ role: 'COMPANY', company: { name: 'Acme' } });
    expect(one.user.company.id).not.toBe(other.user.company.id);
  });

  it('gives an address to one of those who ask at once, and leaves no stray company', async () => {
    const email = freshEmail();
    expect(tally(await atOnce(4, () => register({ email, companyName: 'Raced' })))).toEqual({
      201: 1,
      409: 3,
    });
    expect(await rowsOf("select 1 from companies where name = 'Raced'")).toHaveLength(1);
  });

  it('takes passwords of 10 to 200 characters, and stores scrypt of them', async () => {
    hashAtRealCost();
    for (const [length, status] of [
      [9, 400],
      [10, 201],
      [200, 201],
      [201, 400],
    ])
      expect(await statusOf(register({ name: 'Horse', password: '🐴'.repeat(length) }))).toBe(
        status,
      );
    const stored = await rowsOf("select password_hash as hash from users where name = 'Horse'");
    expect(stored).toHaveLength(2);
    for (const { hash } of stored) expect(hash).toMatch(/^scrypt\$16384\$8\$5\$/);
  });

  it('allows 100 a minute from one IP address', async () => {
    const signUps = { of: 'sign-ups', key: '203.0.113.7', limit: 100, windowMs: MINUTE };
    await atOnce(99, () => spend(openScope(bindings), signUps));
    const from = () =>
      post(
        '/auth/register',
        undefined,
        { name: 'Kim', email: freshEmail(), password: PASSWORD },
        { headers: { 'CF-Connecting-IP': signUps.key } },
      );
    expect([await statusOf(from()), await statusOf(from()), await statusOf(register())]).toEqual([
      201, 429, 201,
    ]);
  });

  it('confirms an address once, for that account signed in', async () => {
    const account = await ok(register());
    const token = tokenMailedTo(account.user.email);
    expect(
      JSON.stringify([
        await rowsOf('select * from link_tokens'),
        await rowsOf('select * from outbox'),
      ]),
    ).not.toContain(token);
    expect(await statusOf(post('/auth/confirm', undefined, { token }))).toBe(401);
    expect(await statusOf(post('/auth/confirm', await person('GUEST'), { token }))).toBe(403);
    expect(await statusOf(post('/auth/password', undefined, { token, password: PASSWORD }))).toBe(
      400,
    );
    expect((await ok(post('/auth/confirm', account, { token }))).user.emailVerified).toBe(true);
    expect(await statusOf(post('/auth/confirm', account, { token }))).toBe(400);
  });

  it('sends the confirmation again, a few times', async () => {
    const account = await ok(register());
    expect(tally(await atOnce(7, () => post('/auth/confirm/resend', account)))).toEqual({
      202: 5,
      429: 2,
    });
    expect(mailTo(account.user.email)).toHaveLength(6);
  });
});

describe('signing in', () => {
  let email;
  beforeAll(async () => {
    ({ email } = (await ok(register())).user);
  });

  it('answers an unknown address as it does a wrong password', async () => {
    const wrong = await login(email, PASSWORD.trim());
    expect(await login(freshEmail())).toMatchObject({ status: 401, text: wrong.text });
  });

  it('sets a cookie that reads anywhere and writes only from our origin', async () => {
    const setCookie = (await login(email.toUpperCase())).headers.get('Set-Cookie');
    expect(setCookie).toMatch(/^__Host-.*HttpOnly; Secure; SameSite=Lax/);
    const Cookie = setCookie.split(';')[0];
    const logout = (headers) =>
      statusOf(post('/auth/logout', undefined, undefined, { headers: { Cookie, ...headers } }));
    expect(await statusOf(get('/users/self', undefined, { headers: { Cookie } }))).toBe(200);
    for (const headers of [
      { Origin: 'https://evil.test' },
      { Origin: 'null' },
      { 'Sec-Fetch-Site': 'same-site' },
    ])
      expect(await logout(headers)).toBe(403);
    expect(await logout({ Origin: ORIGIN })).toBe(200);
  });

  it('ends one token at sign-out, and every token after 7 days', async () => {
    const [leaving, staying] = [await ok(login(email)), await ok(login(email))];
    await ok(post('/auth/logout', leaving));
    expect(await statusOf(get('/users/self', leaving))).toBe(401);
    travel(7 * DAY - MINUTE);
    expect((await self(staying)).email).toBe(email);
    travel(2 * MINUTE);
    expect(await statusOf(get('/users/self', staying))).toBe(401);
  });

  it('refuses forged tokens', async () => {
    const claims = decodeJwt((await person('ADMIN')).token);
    const forged = [
      new UnsecuredJWT(claims).encode(),
      await new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(new Uint8Array(32)),
      'a.b.c',
    ];
    for (const token of forged) expect(await statusOf(get('/users/self', { token }))).toBe(401);
  });

  it('limits guesses at one account from one place, and never counts a success', async () => {
    const from = { 'CF-Connecting-IP': '203.0.113.9' };
    expect(tally(await atOnce(12, () => login(email, PASSWORD, from)))).toEqual({ 200: 12 });
    expect(tally(await atOnce(12, () => login(email, 'a wrong guess', from)))).toEqual({
      401: 10,
      429: 2,
    });
    expect(await statusOf(login(email, PASSWORD, from))).toBe(429);
    expect(await statusOf(login(freshEmail(), PASSWORD, from))).toBe(401);
    expect(await statusOf(login(email))).toBe(200);
  });
});

describe('resetting a password', () => {
  const forgot = (email) => post('/auth/forgot', undefined, { email });
  const reset = (token) => post('/auth/password', undefined, { token, password: 'a new password' });

  it('answers alike for any address, and mails only a few times', async () => {
    const { email } = await person('GUEST');
    const unknown = await forgot(freshEmail());
    for (const answer of await atOnce(8, () => forgot(email)))
      expect(answer).toMatchObject({ status: 202, text: unknown.text });
    expect(mailTo(email)).toHaveLength(5);
  });

  it('uses the link once, confirms the address, and ends older tokens and links', async () => {
    const account = await ok(register());
    const { email } = account.user;
    await forgot(email);
    const older = tokenMailedTo(email);
    await forgot(email);
    const answers = await atOnce(3, () => reset(tokenMailedTo(email)));
    expect(tally(answers)).toEqual({ 200: 1, 400: 2 });
    expect((await self(answers.find(({ status }) => status === 200).body)).emailVerified).toBe(
      true,
    );
    expect(await statusOf(get('/users/self', account))).toBe(401);
    expect(await statusOf(reset(older))).toBe(400);
    expect([await statusOf(login(email)), await statusOf(login(email, 'a new password'))]).toEqual([
      401, 200,
    ]);
  });

  it('links to PUBLIC_URL whatever the Host, and expires in an hour', async () => {
    const { email } = await person('GUEST');
    await post('/auth/forgot', undefined, { email }, { origin: 'https://evil.test' });
    expect(mailTo(email)[0].text).toContain(`${ORIGIN}/set-password?token=`);
    travel(HOUR + MINUTE);
    expect(await reset(tokenMailedTo(email))).toMatchObject({
      status: 400,
      body: { code: 'DEAD_LINK' },
    });
  });
});
