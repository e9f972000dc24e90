import { afterEach, describe, expect, it } from 'vitest';
import { MINUTE } from '../../platform/time.ts';
import {
  atOnce,
  call,
  databaseOvertakenAt,
  get,
  ok,
  patch,
  post,
  remove,
  rowsOf,
  statusOf,
  tally,
  travel,
} from '../../testing/api.ts';
import { hosted, register } from '../../testing/records/events.ts';
import { mailTo, tokenMailedTo } from '../../testing/stand-ins/mailbox.ts';
import {
  freshEmail,
  PASSWORD,
  person,
  withPassword,
  withToken,
} from '../../testing/records/people.ts';
import { self } from '../../testing/records/quests.ts';
import { nextCode, withTwoStep } from '../../testing/records/two-step.ts';

const password = PASSWORD;
const guarded = async (role = 'GUEST') => withTwoStep(await withPassword(await person(role)));
const signIn = ({ email }, code, options) =>
  post('/auth/login', undefined, { email, password, code }, options);
const change = (what, as, body) => post(`/users/self/two-step/${what}`, as, body);
const outcomeOf = async (calling) => {
  const { status, body } = await calling;
  return [status, body.code];
};
/** The cookie with which a browser that has given its password sends the code alone. */
const firstStepOf = async (who) => ({
  headers: { Cookie: (await signIn(who)).headers.get('Set-Cookie').split(';')[0] },
});

describe('turning it on', () => {
  it('asks for a code from a sign-in that was already under way', async () => {
    const me = await withPassword(await person('GUEST'));
    const DB = databaseOvertakenAt(2, () => withTwoStep(me));
    expect(await outcomeOf(signIn(me, undefined, { settings: { DB } }))).toEqual([
      401,
      'CODE_REQUIRED',
    ]);
  });

  it("needs the password and the app's code, and signs other devices out", async () => {
    const me = await withPassword(await person('GUEST'));
    expect(await statusOf(change('enable', me, { code: '123456' }))).toBe(409);
    expect(await statusOf(change('setup', me, { password: 'not the password' }))).toBe(403);
    const app = await ok(change('setup', me, { password }));
    expect(new URL(app.uri).searchParams.get('secret')).toBe(app.secret);
    const elsewhere = await ok(signIn(me));
    expect(await outcomeOf(change('enable', me, { code: 'abc' }))).toEqual([403, 'WRONG_CODE']);

    const { recoveryCodes } = await ok(change('enable', me, { code: nextCode(app) }));
    expect(new Set(recoveryCodes).size).toBe(10);
    expect((await self(me)).hasTwoStep).toBe(true);
    expect(await statusOf(get('/users/self', elsewhere))).toBe(401);
    expect(await statusOf(change('setup', me, { password }))).toBe(409);
    expect(mailTo(me.email).at(-1).subject).toBe('Two-step sign-in is on');

    const kept = JSON.stringify([
      await rowsOf('select * from second_steps'),
      await rowsOf('select * from audit_entries'),
      await ok(get('/users/self/export', me)),
      mailTo(me.email),
    ]);
    for (const secret of [app.secret, ...recoveryCodes, recoveryCodes[0].replaceAll('-', '')])
      expect(kept).not.toContain(secret);
  });

  it("is not for an unconfirmed address, which may be a stranger's", async () => {
    const squatter = await ok(
      post('/auth/register', undefined, { name: 'S', email: freshEmail(), password }),
    );
    expect(await outcomeOf(change('setup', squatter, { password }))).toEqual([
      403,
      'EMAIL_UNCONFIRMED',
    ]);
  });
});

describe('signing in', () => {
  it('asks for the code only after the right password, and takes each code once', async () => {
    const me = await guarded();
    const asked = await signIn(me);
    expect([asked.status, asked.body.code, asked.body.issues[0].path]).toEqual([
      401,
      'CODE_REQUIRED',
      'code',
    ]);
    expect(asked.headers.get('Set-Cookie')).not.toContain('session');

    const [earlier, code] = [nextCode(me), nextCode(me)];
    const wrong = { email: me.email, password: 'not the password', code };
    expect(await outcomeOf(post('/auth/login', undefined, wrong))).toEqual([
      401,
      'UNAUTHENTICATED',
    ]);
    expect((await self(await ok(signIn(me, `${code.slice(0, 3)} ${code.slice(3)}`)))).id).toBe(
      me.id,
    );
    for (const used of [code, earlier])
      expect(await outcomeOf(signIn(me, used))).toEqual([401, 'WRONG_CODE']);
    const stale = nextCode(me);
    travel(2 * MINUTE);
    expect(await statusOf(signIn(me, stale))).toBe(401);
  });

  it('lets one in of those who bring the same code at once', async () => {
    const me = await guarded();
    const browser = await firstStepOf(me);
    for (const code of [nextCode(me), me.recoveryCodes[0]])
      expect(
        tally(await atOnce(4, () => post('/auth/login/code', undefined, { code }, browser))),
      ).toEqual({ 200: 1, 401: 3 });
    expect((await ok(get('/users/self/security', me))).security.recoveryCodesLeft).toBe(9);
  });

  it('limits guesses, even those sent at once, while a recovery code still works', async () => {
    const me = await guarded();
    const [browser, right] = [await firstStepOf(me), nextCode(me)];
    const send = (code) => post('/auth/login/code', undefined, { code }, browser);
    // Turning it on took one of the ten tries.
    expect(tally(await atOnce(30, () => send((Number(right) + 1) % 1e6)))).toEqual({
      401: 9,
      429: 21,
    });
    expect(await statusOf(send(right))).toBe(429);
    expect(await statusOf(send(me.recoveryCodes[0].toUpperCase()))).toBe(200);
  });

  it('takes a code alone only from a browser that gave the present password lately', async () => {
    const [me, other] = [await guarded(), await guarded()];
    const send = (options) =>
      outcomeOf(post('/auth/login/code', undefined, { code: nextCode(me) }, options));
    const ended = [401, 'SIGN_IN_AGAIN'];
    expect(await send()).toEqual(ended);
    const { headers } = await firstStepOf(other);
    expect(await send({ headers: { Cookie: headers.Cookie.replace(other.id, me.id) } })).toEqual(
      ended,
    );
    const late = await firstStepOf(me);
    travel(11 * MINUTE);
    expect(await send(late)).toEqual(ended);
    const beforeReset = await firstStepOf(me);
    await post('/auth/forgot', undefined, { email: me.email });
    await ok(
      post('/auth/password', undefined, {
        token: tokenMailedTo(me.email),
        password,
        code: nextCode(me),
      }),
    );
    expect(await send(beforeReset)).toEqual(ended);
  });

  it('falls back on recovery codes once JWT_SECRET has changed', async () => {
    const [me, options] = [
      await guarded(),
      { settings: { JWT_SECRET: 'another secret, of more than thirty-two characters' } },
    ];
    expect(await statusOf(signIn(me, nextCode(me), options))).toBe(401);
    expect(await statusOf(signIn(me, me.recoveryCodes[0], options))).toBe(200);
  });

  it('is no easier by a reset link, an invitation or a corrected address', async () => {
    const admin = await person('ADMIN');
    const links = [
      ({ email }) => post('/auth/forgot', undefined, { email }),
      ({ id }) => post(`/admin/users/${id}/invite`, admin),
      (me) => patch(`/admin/users/${me.id}`, admin, { email: (me.email = freshEmail()) }),
    ];
    for (const mailLink of links) {
      const me = await guarded();
      await ok(mailLink(me));
      const token = tokenMailedTo(me.email);
      const use = (code) =>
        post('/auth/password', undefined, { token, password: 'another password', code });
      expect((await ok(get(`/auth/password?token=${token}`))).needsCode).toBe(true);
      expect(await outcomeOf(use())).toEqual([401, 'CODE_REQUIRED']);
      expect(await outcomeOf(use('nonsense'))).toEqual([401, 'WRONG_CODE']);
      expect((await ok(use(nextCode(me)))).user.hasTwoStep).toBe(true);
    }
  });

  it("is no easier by a company's invitation to an address that has yet to confirm", async () => {
    const [me, email] = [await guarded(), freshEmail()];
    await ok(patch(`/admin/users/${me.id}`, await person('ADMIN'), { email }));
    await ok(
      post('/company/colleagues', await person('COMPANY'), {
        name: 'Me',
        email,
        includeExisting: true,
      }),
    );
    expect(
      await outcomeOf(post('/auth/password', undefined, { token: tokenMailedTo(email), password })),
    ).toEqual([401, 'CODE_REQUIRED']);
  });
});

describe('once it is on', () => {
  it('takes both proofs to replace the recovery codes, or to turn it off', async () => {
    const me = await guarded();
    for (const what of ['recovery-codes', 'disable']) {
      expect(await statusOf(change(what, me, { password }))).toBe(400);
      expect(await statusOf(change(what, me, { password, code: 'nonsense' }))).toBe(403);
      expect(await statusOf(change(what, me, { password: 'not it', code: nextCode(me) }))).toBe(
        403,
      );
    }
    const { recoveryCodes } = await ok(
      change('recovery-codes', me, { password, code: nextCode(me) }),
    );
    expect(await statusOf(signIn(me, me.recoveryCodes[0]))).toBe(401);
    await ok(change('disable', me, { password, code: recoveryCodes[0] }));
    expect((await ok(signIn(me))).user.hasTwoStep).toBe(false);
  });

  it('keeps the old recovery codes until the new ones are confirmed as saved', async () => {
    const me = await guarded();
    const body = { password, code: nextCode(me), keepOldUntilSaved: true };
    const ask = () =>
      ok(
        post('/users/self/two-step/recovery-codes', me, body, {
          headers: { 'Idempotency-Key': 'a' },
        }),
      );
    const { recoveryCodes } = await ask();
    expect((await ask()).recoveryCodes, 'after a reload').toEqual(recoveryCodes);
    await ok(signIn(me, me.recoveryCodes[0]));
    expect((await ok(get('/users/self/security', me))).security).toMatchObject({
      recoveryCodesLeft: 9,
      hasUnsavedRecoveryCodes: true,
    });

    const confirm = (code) => change('recovery-codes/saved', me, { code });
    expect(await outcomeOf(confirm('codes from another tab'))).toEqual([409, 'CODES_REPLACED']);
    await ok(confirm(recoveryCodes[0]));
    await ok(confirm(recoveryCodes[0]));
    expect(await statusOf(signIn(me, me.recoveryCodes[1]))).toBe(401);
    await ok(signIn(me, recoveryCodes[0]));
  });

  it('takes the use of a new recovery code as word that the new codes are saved', async () => {
    const me = await guarded();
    const { recoveryCodes } = await ok(
      change('recovery-codes', me, { password, code: nextCode(me), keepOldUntilSaved: true }),
    );
    await ok(signIn(me, recoveryCodes[0]));
    expect([
      await statusOf(signIn(me, recoveryCodes[0])),
      await statusOf(signIn(me, me.recoveryCodes[0])),
    ]).toEqual([401, 401]);
  });

  it.each([
    ['making a key', 'POST', () => '/users/self/keys', 201],
    ["deleting one's account", 'DELETE', () => '/users/self', 200],
    ["deleting another's", 'DELETE', (other) => `/admin/users/${other.id}`, 200],
  ])(
    'is asked for with the password where a proof is given, when %s',
    async (_, method, pathOf, done) => {
      const [me, other] = [await guarded('ADMIN'), await person('ADMIN')];
      const send = (proof) =>
        call(method, pathOf(other), { as: me, body: { name: 'A key', proof } });
      expect([
        await outcomeOf(send({})),
        await outcomeOf(send({ password })),
        await outcomeOf(send({ password: 'not it', code: nextCode(me) })),
        await outcomeOf(send({ password, code: 'nonsense' })),
      ]).toEqual([
        [400, 'INVALID'],
        [400, 'INVALID'],
        [403, 'WRONG_PASSWORD'],
        [403, 'WRONG_CODE'],
      ]);
      expect(await statusOf(send({ password, code: nextCode(me) }))).toBe(done);
    },
  );

  it('shows a new key again after a reload, though its code is used up', async () => {
    const me = await guarded();
    const body = { name: 'A key', proof: { password, code: nextCode(me) } };
    const make = (key) =>
      post('/users/self/keys', me, body, { headers: { 'Idempotency-Key': key } });
    const { token } = await ok(make('a'));
    expect((await ok(make('a'))).token).toBe(token);
    expect(await outcomeOf(make('b'))).toEqual([403, 'WRONG_CODE']);
  });

  it('can be reset by another admin, which is recorded and told', async () => {
    const [me, admin] = [await guarded('ADMIN'), await person('ADMIN')];
    const reset = (as) => remove(`/admin/users/${me.id}/two-step`, as);
    expect([
      await statusOf(reset(me)),
      await statusOf(reset(admin)),
      await statusOf(reset(admin)),
    ]).toEqual([403, 200, 409]);
    expect([await statusOf(get('/users/self', me)), await statusOf(signIn(me))]).toEqual([
      401, 200,
    ]);
    expect(mailTo(me.email).at(-1).subject).toBe('Your two-step sign-in was reset');
    expect((await ok(get(`/admin/audit?subjectId=${me.id}`, admin))).entries[0]).toMatchObject({
      action: 'TWO_STEP_RESET',
      actor: { id: admin.id },
    });
  });

  it('goes with the account', async () => {
    const me = await guarded();
    await ok(remove('/users/self', me));
    expect(await rowsOf('select 1 from second_steps where user_id = ?', me.id)).toEqual([]);
  });
});

describe('with staffTwoStep on', () => {
  const requireIt = () => rowsOf('insert or replace into guild (id, staff_two_step) values (1, 1)');
  const refused = [403, 'TWO_STEP_REQUIRED'];
  afterEach(() => rowsOf('delete from guild'));

  it('staff who were already signed in can only set it up, and then cannot turn it off', async () => {
    const [admin, guest] = [await withPassword(await person('ADMIN')), await person('GUEST')];
    const [draft, open] = [await hosted({ published: false }), await hosted()];
    await requireIt();
    expect(await outcomeOf(patch(`/admin/users/${guest.id}`, admin, { role: 'ADMIN' }))).toEqual(
      refused,
    );
    for (const path of ['/admin/users', '/quests', '/users/self/export', '/notifications'])
      expect(await outcomeOf(get(path, admin)), path).toEqual(refused);
    expect(await outcomeOf(register(open, {}, admin))).toEqual(refused);
    expect(await statusOf(get(draft.path, admin))).toBe(404);
    expect((await ok(signIn(admin))).user.needsTwoStep).toBe(true);
    expect(await self(guest)).toMatchObject({ role: 'GUEST', needsTwoStep: false });

    const safe = await withTwoStep(admin);
    expect(await statusOf(get(draft.path, safe))).toBe(200);
    expect((await get('/admin/users', safe)).trips).toBe(1);
    expect((await ok(get('/users/self/security', safe))).security.canTurnOffTwoStep).toBe(false);
    expect(await outcomeOf(change('disable', safe, { password, code: nextCode(safe) }))).toEqual(
      refused,
    );
  });

  it('holds for someone who becomes staff, or whose second step is reset', async () => {
    const [admin, reviewer, member] = [
      await guarded('ADMIN'),
      await guarded('REVIEWER'),
      await person('ADVENTURER'),
    ];
    await requireIt();
    await ok(patch(`/admin/users/${member.id}`, admin, { role: 'REVIEWER' }));
    await ok(remove(`/admin/users/${reviewer.id}/two-step`, admin));
    for (const as of [member, await withToken(reviewer)])
      expect(await outcomeOf(get('/quests', as))).toEqual(refused);
  });
});
