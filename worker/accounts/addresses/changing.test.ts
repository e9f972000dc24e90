import { describe, expect, it } from 'vitest';
import { DAY, MINUTE } from '../../platform/time.ts';
import { get, ok, patch, post, remove, rowsOf, statusOf, travel } from '../../testing/api.ts';
import { guestsOf, hosted, registered } from '../../testing/records/events.ts';
import { mailTo, tokenMailedTo } from '../../testing/stand-ins/mailbox.ts';
import {
  freshEmail,
  onboard,
  PASSWORD,
  person,
  student,
  withPassword,
} from '../../testing/records/people.ts';
import { self } from '../../testing/records/quests.ts';

const guest = async () => withPassword(await person('GUEST'));
const ask = (as, email, password = PASSWORD) => post('/users/self/email', as, { email, password });
const confirm = (as, email, options) =>
  post('/auth/confirm', as, { token: tokenMailedTo(email) }, options);
const signIn = (email) => statusOf(post('/auth/login', undefined, { email, password: PASSWORD }));

async function move(as, email = freshEmail(), options) {
  await ok(ask(as, email));
  return (await ok(confirm(as, email, options))).user;
}

it("changes one's own name and nothing else, and marks it as one's own", async () => {
  const me = await person('GUEST');
  const { user } = await ok(patch('/users/self', me, { name: ' Zoë\nQuill ', role: 'ADMIN' }));
  expect([user.name, user.role]).toEqual(['Zoë Quill', 'GUEST']);
  expect(await rowsOf('select has_own_name from users where id = ?', me.id)).toEqual([
    { has_own_name: 1 },
  ]);
  expect((await ok(get('/admin/users?q=zoe+quill', await person('ADMIN')))).users).toHaveLength(1);
  expect(await statusOf(patch('/users/self', me, { name: ' ' }))).toBe(400);
});

describe("a change of one's own address", () => {
  it('waits for the new address, tells the old one, and ends the links that went there', async () => {
    const [me, email] = [await guest(), freshEmail()];
    await post('/auth/forgot', undefined, { email: me.email });
    const reset = tokenMailedTo(me.email);

    expect(await statusOf(ask(me, ` ${email.toUpperCase()}`))).toBe(202);
    expect((await self(me)).email).toBe(me.email);
    expect((await ok(get('/users/self/security', me))).security.pendingEmail).toBe(email);
    expect(await statusOf(confirm(await person('GUEST'), email))).toBe(403);
    expect(
      await statusOf(
        post('/auth/password', undefined, { token: tokenMailedTo(email), password: PASSWORD }),
      ),
    ).toBe(400);

    expect((await ok(confirm(me, email))).user).toMatchObject({ email, emailVerified: true });
    expect(
      mailTo(me.email)
        .slice(1)
        .map(({ subject, text }) => [subject, text.includes(email), text.includes('token=')]),
    ).toEqual([
      ['A change of your address was asked for', true, false],
      ['Your address was changed', true, false],
    ]);
    expect([await signIn(me.email), await signIn(email)]).toEqual([401, 200]);
    expect(await statusOf(get(`/auth/password?token=${reset}`))).toBe(400);
    expect(await statusOf(confirm(me, email))).toBe(400);
  });

  it('is ended by a later one, by cancelling, by a password reset and by time', async () => {
    const endings = [
      (me) => ask(me, freshEmail()),
      (me) => remove('/users/self/email', me),
      async (me) => {
        await post('/auth/forgot', undefined, { email: me.email });
        const token = tokenMailedTo(me.email);
        me.token = (
          await ok(post('/auth/password', undefined, { token, password: PASSWORD }))
        ).token;
      },
      () => travel(4 * DAY),
    ];
    for (const end of endings) {
      const [me, email] = [await guest(), freshEmail()];
      await ok(ask(me, email));
      await end(me);
      expect((await confirm(me, email)).body.code).toBe('DEAD_LINK');
    }
  });

  it('needs the password, and counts wrong ones with those of sign-in', async () => {
    const [me, email] = [await guest(), freshEmail()];
    expect(await statusOf(post('/users/self/email', me, { email }))).toBe(400);
    for (let guess = 0; guess < 10; guess++)
      expect(await statusOf(ask(me, email, 'not the password'))).toBe(403);
    expect([await statusOf(ask(me, email)), await signIn(me.email)]).toEqual([429, 429]);
    expect(mailTo(email)).toEqual([]);
  });

  it('takes a fresh sign-in as proof only where there is no password', async () => {
    const me = await person('GUEST');
    const withNone = () => post('/users/self/email', me, { email: freshEmail() });
    expect([await statusOf(ask(me, freshEmail())), await statusOf(withNone())]).toEqual([403, 202]);
    travel(11 * MINUTE);
    expect((await withNone()).body.code).toBe('SIGN_IN_AGAIN');
  });

  it("reserves nothing, and lets an address's owner clear a squatter out", async () => {
    const [me, email] = [await guest(), freshEmail()];
    expect(await statusOf(ask(me, (await person('GUEST')).email))).toBe(409);
    expect(await statusOf(ask(me, me.email))).toBe(400);
    await ok(ask(me, email));
    const token = tokenMailedTo(email);
    await ok(post('/auth/register', undefined, { name: 'Squatter', email, password: PASSWORD }));
    expect((await post('/auth/confirm', me, { token })).body.code).toBe('EMAIL_TAKEN');

    await post('/auth/forgot', undefined, { email });
    const taken = await ok(
      post('/auth/password', undefined, { token: tokenMailedTo(email), password: PASSWORD }),
    );
    await ok(remove('/users/self', taken));
    expect((await ok(post('/auth/confirm', me, { token }))).user.email).toBe(email);
  });

  it('mends a mistyped sign-up, and does not show the stranger there the right address', async () => {
    const [typo, email] = [freshEmail(), freshEmail()];
    const me = await ok(
      post('/auth/register', undefined, { name: 'Kit', email: typo, password: PASSWORD }),
    );
    expect(await move(me, email)).toMatchObject({ email, emailVerified: true });
    expect(mailTo(typo).filter(({ text }) => text.includes(email))).toEqual([]);
  });

  it('makes an admin at ADMIN_EMAIL_DOMAIN only once it is confirmed', async () => {
    const [me, options] = [await guest(), { settings: { ADMIN_EMAIL_DOMAIN: 'staff.test' } }];
    await ok(ask(me, 'mover@staff.test'));
    expect((await ok(get('/users/self', me, options))).user.role).toBe('GUEST');
    expect((await ok(confirm(me, 'mover@staff.test', options))).user.role).toBe('ADMIN');
  });

  it('takes registrations along, but for an event that the new address has a place at', async () => {
    const [me, email, one, both] = [await guest(), freshEmail(), await hosted(), await hosted()];
    const { ticket } = await registered(one, {}, me);
    await registered(both, {}, me);
    await registered(both, { email });
    await move(me, email);
    expect((await ok(get(`/tickets/${ticket}`))).registration.email).toBe(email);
    expect((await guestsOf(both)).map((each) => each.email).sort()).toEqual(
      [me.email, email].sort(),
    );
    expect((await ok(get('/events/mine', me))).events).toHaveLength(2);
  });

  it('leaves a student known to the webhook by either address', async () => {
    const me = await withPassword(await student());
    const { bootcampStudentId, name, bootcampTrack } = me;
    await move(me);
    const { email: latest } = await move(me);
    const statusWith = (email) =>
      statusOf(onboard({ bootcampStudentId, name, bootcampTrack, email }));
    expect([
      await statusWith(me.email),
      await statusWith(latest),
      await statusWith(freshEmail()),
    ]).toEqual([200, 200, 409]);
  });
});
