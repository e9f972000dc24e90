import { createHmac } from 'node:crypto';
import { evictAllDurableObjects } from 'cloudflare:test';
import { beforeAll, describe, expect, it } from 'vitest';
import { HOUR, MINUTE, SECOND } from '../platform/time.ts';
import {
  atOnce,
  get,
  ok,
  patch,
  post,
  rowsOf,
  statusOf,
  tally,
  travel,
  WEBHOOK_SECRET,
} from '../testing/api.ts';
import { mailTo, tokenMailedTo } from '../testing/stand-ins/mailbox.ts';
import {
  freshEmail,
  intern,
  onboard,
  person,
  signatureFor,
  studentFields,
} from '../testing/records/people.ts';
import { self } from '../testing/records/quests.ts';

let admin;
beforeAll(async () => {
  admin = await person('ADMIN');
});

const userOf = async ({ adventurerId }) =>
  (await ok(get(`/admin/users/${adventurerId}`, admin))).user;
const elsewhere = () => ({ 'CF-Connecting-IP': crypto.randomUUID() });
const unsigned = (body, headers, settings) =>
  post('/onboard', undefined, body, { headers: { ...elsewhere(), ...headers }, settings });

describe('proof of the sender', () => {
  it('takes any of several signatures, under any of several secrets', async () => {
    const body = JSON.stringify(studentFields({ name: 'Zoë 🐉' }), null, 2);
    const rotated = signatureFor(body, { secret: 'a plain secret as bytes' });
    rotated['webhook-signature'] = `v1,AAAA v2,BBBB ${rotated['webhook-signature']}`;
    expect(
      await statusOf(
        unsigned(body, rotated, {
          BOOTCAMP_WEBHOOK_SECRET: `${WEBHOOK_SECRET}, a plain secret as bytes`,
        }),
      ),
    ).toBe(200);
  });

  it('signs the raw bytes, not their decoding', async () => {
    const bytes = Buffer.from(JSON.stringify(studentFields({ extra: 'é' })), 'latin1');
    const timestamp = String(Math.floor(Date.now() / 1000));
    const mac = createHmac('sha256', Buffer.from(WEBHOOK_SECRET.slice(6), 'base64'))
      .update(`raw.${timestamp}.`)
      .update(bytes)
      .digest('base64');
    expect(
      await statusOf(
        unsigned(bytes, {
          'webhook-id': 'raw',
          'webhook-timestamp': timestamp,
          'webhook-signature': `v1,${mac}`,
        }),
      ),
    ).toBe(200);
  });

  it.each([
    [-4, 200],
    [4, 200],
    [-6, 401],
    [6, 401],
  ])('answers a timestamp %i minutes off with %i', async (minutes, status) => {
    expect(
      await statusOf(
        onboard(studentFields(), {
          at: new Date(Date.now() + minutes * MINUTE),
          headers: elsewhere(),
        }),
      ),
    ).toBe(status);
  });

  it('takes the secret in the body or a bearer header, unless a signature is required', async () => {
    for (const [settings, status] of [
      [{}, 200],
      [{ ONBOARD_REQUIRE_SIGNATURE: 'true' }, 401],
    ]) {
      expect(
        await statusOf(unsigned(studentFields({ webhookSecret: WEBHOOK_SECRET }), {}, settings)),
      ).toBe(status);
      expect(
        await statusOf(
          unsigned(studentFields(), { Authorization: `Bearer ${WEBHOOK_SECRET}` }, settings),
        ),
      ).toBe(status);
    }
    expect(JSON.stringify(await rowsOf('select * from webhook_deliveries'))).not.toContain(
      WEBHOOK_SECRET,
    );
  });

  it('is 401 without it, before any validation, and a signature is judged alone', async () => {
    const withSecret = JSON.stringify(studentFields({ webhookSecret: WEBHOOK_SECRET }));
    const calls = [
      unsigned(studentFields()),
      unsigned('{not json'),
      unsigned('text', { 'Content-Type': 'text/plain' }),
      unsigned({ webhookSecret: 'wrong' }),
      unsigned({ webhookSecret: [WEBHOOK_SECRET] }),
      unsigned(withSecret, signatureFor('another body')),
      unsigned(withSecret, { ...signatureFor(withSecret), 'webhook-id': 'another id' }),
      unsigned(withSecret, { 'webhook-signature': '' }),
    ];
    expect(tally(await Promise.all(calls))).toEqual({ 401: calls.length });
  });
});

describe('enrolment', () => {
  it('makes the user, the link and the invitation together', async () => {
    const fields = studentFields({
      bootcampStudentId: 90_210,
      email: ' Ada@Guild.TEST ',
      bootcampTrack: 'AI_Safety',
      bootcampWeek: '5',
      mentor: 'ignored',
    });
    const answer = await ok(onboard(fields));
    expect(answer).toEqual({
      success: true,
      adventurerId: expect.any(String),
      rank: 'F',
      name: 'Sam Student',
    });
    const { user } = await ok(
      post('/auth/password', undefined, {
        token: tokenMailedTo('ada@guild.test'),
        password: 'a long password',
      }),
    );
    expect(user).toMatchObject({
      id: answer.adventurerId,
      role: 'ADVENTURER',
      xp: 0,
      emailVerified: true,
      bootcamp: {
        bootcampStudentId: '90210',
        bootcampTrack: 'ai_safety',
        bootcampWeek: 5,
        graduatedAt: null,
        eligibleForRealQuests: false,
      },
    });
  });

  it.each([
    { bootcampWeek: 0 },
    { bootcampWeek: 11 },
    { bootcampWeek: 4.5 },
    { bootcampWeek: true },
    { bootcampTrack: 'web' },
    { email: 'nobody' },
    { name: '' },
    { bootcampStudentId: 2 ** 60 },
  ])('refuses %o', async (fault) => {
    expect(await onboard(studentFields(fault))).toMatchObject({
      status: 400,
      body: { issues: [{ path: Object.keys(fault)[0] }] },
    });
  });

  it('onboards two students of the same name', async () => {
    const [one, other] = [await ok(onboard(studentFields())), await ok(onboard(studentFields()))];
    expect(one.adventurerId).not.toBe(other.adventurerId);
  });

  it("updates a known student's week, keeps it when left out, and gives the current rank", async () => {
    const fields = studentFields({ bootcampWeek: undefined });
    const first = await ok(onboard(fields));
    expect((await userOf(first)).bootcamp.bootcampWeek).toBe(1);
    await ok(patch(`/admin/users/${first.adventurerId}`, admin, { rank: 'D' }));
    expect(await ok(onboard({ ...fields, bootcampWeek: 7 }))).toEqual({ ...first, rank: 'D' });
    await ok(onboard(fields));
    expect((await userOf(first)).bootcamp.bootcampWeek).toBe(7);
    expect(mailTo(fields.email)).toHaveLength(1);
  });

  it('is 409 for another address, or one that is spoken for, and tells admins why', async () => {
    const fields = studentFields();
    const known = await ok(onboard(fields));
    const before = await userOf(known);
    for (const { email } of [fields, admin, await person('REVIEWER'), await person('COMPANY')])
      expect(await statusOf(onboard(studentFields({ email })))).toBe(409);
    const { status, body } = await onboard({ ...fields, email: freshEmail(), bootcampWeek: 9 });
    expect(status).toBe(409);
    expect(await userOf(known)).toEqual(before);
    expect((await ok(get('/admin/deliveries', admin))).deliveries[0]).toMatchObject({
      outcome: 'REFUSED',
      status,
      reason: body.message,
      bootcampStudentId: fields.bootcampStudentId,
    });
  });

  it('links a confirmed guest or intern, who stays signed in', async () => {
    for (const [holder, rank] of [
      [await person('GUEST'), 'F'],
      [await intern('C'), 'C'],
    ]) {
      expect(await ok(onboard(studentFields({ email: holder.email })))).toMatchObject({
        adventurerId: holder.id,
        rank,
      });
      expect(await self(holder)).toMatchObject({
        role: 'ADVENTURER',
        name: holder.name,
        bootcamp: { bootcampWeek: 4 },
      });
    }
  });

  it.each([undefined, 'Squatters Ltd'])(
    'takes an unconfirmed sign-up away from whoever made it (company: %s)',
    async (companyName) => {
      const login = { email: freshEmail(), password: 'the squatter knows' };
      const squatter = await ok(
        post('/auth/register', undefined, { ...login, name: 'Squatter', companyName }),
      );
      expect((await ok(onboard(studentFields({ email: login.email })))).adventurerId).toBe(
        squatter.user.id,
      );
      expect(await statusOf(get('/users/self', squatter))).toBe(401);
      expect(await statusOf(post('/auth/login', undefined, login))).toBe(401);
      const { user } = await ok(
        post('/auth/password', undefined, {
          token: tokenMailedTo(login.email),
          password: 'the student knows',
        }),
      );
      expect(user).toMatchObject({ name: 'Sam Student', role: 'ADVENTURER', company: null });
    },
  );

  it('applies a webhook-id once, and lets a failed one be retried', async () => {
    const fields = studentFields();
    expect(await statusOf(onboard({ ...fields, email: admin.email }, { id: 'msg_1' }))).toBe(409);
    const first = await ok(onboard(fields, { id: 'msg_1' }));
    await ok(onboard({ ...fields, bootcampWeek: 8 }));
    expect(await ok(onboard(fields, { id: 'msg_1' }))).toEqual(first);
    expect((await userOf(first)).bootcamp.bootcampWeek).toBe(8);
  });

  it.each([
    ['different ids', undefined],
    ['one id', 'msg_race'],
  ])('makes one user from 20 calls at once with %s', async (_name, id) => {
    const fields = studentFields();
    const answers = await atOnce(20, () => onboard(fields, { id, unbudgeted: true }));
    expect(tally(answers)).toEqual({ 200: 20 });
    expect(await rowsOf('select id from users where email = ?', fields.email)).toEqual(
      [...new Set(answers.map(({ body }) => body.adventurerId))].map((id) => ({ id })),
    );
    expect(mailTo(fields.email)).toHaveLength(1);
  });

  it('gives a contested address to one of the students who race for it', async () => {
    const email = freshEmail();
    expect(
      tally(await atOnce(10, () => onboard(studentFields({ email }), { unbudgeted: true }))),
    ).toEqual({ 200: 1, 409: 9 });
  });
});

describe('rate limits', () => {
  const settings = { ONBOARD_RATE_LIMIT: undefined };
  const proven = (headers) => onboard(studentFields(), { settings, headers });

  it('allow 10 proven calls in any 60 seconds, across an eviction', async () => {
    travel(HOUR);
    expect(tally(await atOnce(4, () => proven()))).toEqual({ 200: 4 });
    travel(40 * SECOND);
    expect(tally(await atOnce(10, () => proven()))).toEqual({ 200: 6, 429: 4 });
    await evictAllDurableObjects();
    const refused = await proven();
    expect(refused.status).toBe(429);
    expect(Number(refused.headers.get('Retry-After'))).toSatisfy(
      (seconds) => seconds >= 1 && seconds <= 20,
    );
    travel(21 * SECOND);
    expect(tally(await atOnce(10, () => proven()))).toEqual({ 200: 4, 429: 6 });
  });

  it("stop failed proofs from one address without touching the sender's rate limit", async () => {
    travel(2 * HOUR);
    const address = elsewhere();
    expect(tally(await atOnce(15, () => unsigned({}, address, settings)))).toEqual({
      401: 10,
      429: 5,
    });
    expect(await statusOf(unsigned({}))).toBe(401);
    expect(tally(await atOnce(10, () => proven(address)))).toEqual({ 200: 10 });
  });
});
