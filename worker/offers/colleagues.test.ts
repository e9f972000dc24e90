import { describe, expect, it } from 'vitest';
import { DAY, MINUTE } from '../platform/time.ts';
import { atOnce, get, ok, post, remove, rowsOf, statusOf, tally, travel } from '../testing/api.ts';
import { mailTo, tokenMailedTo } from '../testing/stand-ins/mailbox.ts';
import {
  freshEmail,
  intern,
  onboard,
  person,
  studentFields,
  withToken,
} from '../testing/records/people.ts';
import { kindsTold, questIn, read, self } from '../testing/records/quests.ts';

const password = 'a long password';
const invite = (as, email = freshEmail(), more) =>
  post('/company/colleagues', as, { name: 'Colleague', email, ...more });
const signUp = (email, more) =>
  post('/auth/register', undefined, { name: 'Dana', email, password, ...more });
const setPassword = (token, more) =>
  post('/auth/password', undefined, { token, password, ...more });
const teamOf = async (as) =>
  (await ok(get('/company/colleagues', as))).colleagues.map(({ email }) => email);

describe('a colleague', () => {
  it("joins by mail, and sees the company's quests", async () => {
    const { quest, client } = await questIn('OPEN');
    const invited = await invite(client);
    expect(invited.text).not.toContain('token');
    const colleague = await ok(
      post('/auth/password', undefined, {
        token: tokenMailedTo(invited.body.colleague.email),
        password,
      }),
    );
    expect((await read(quest, colleague)).actions).toEqual(['cancel']);
    expect((await ok(get('/company/colleagues', client))).colleagues.map(({ id }) => id)).toEqual([
      colleague.user.id,
      client.id,
    ]);
    expect(colleague.user.id).toBe(invited.body.colleague.id);
    expect(await statusOf(invite(client, (await person('GUEST')).email))).toBe(409);
  });

  it('is invited by a confirmed account, whose company alone can withdraw the invitation', async () => {
    const [client, rival] = [await person('COMPANY'), await person('COMPANY')];
    const { colleague } = await ok(invite(client));
    expect(await statusOf(remove(`/company/colleagues/${colleague.id}`, rival))).toBe(404);
    await ok(remove(`/company/colleagues/${colleague.id}`, client));
    expect(
      await statusOf(
        post('/auth/password', undefined, { token: tokenMailedTo(colleague.email), password }),
      ),
    ).toBe(400);
    await rowsOf('update users set email_verified = 0 where id = ?', rival.id);
    expect(await statusOf(invite(rival))).toBe(403);
  });

  it('is removed by any of the others, or leaves, and keeps nothing of the company', async () => {
    const { quest, client } = await questIn('OPEN');
    const [removed, leaver] = [await person('COMPANY', client), await person('COMPANY', client)];
    const { colleague } = await ok(invite(removed));
    expect(
      await statusOf(remove(`/company/colleagues/${removed.id}`, await person('COMPANY'))),
    ).toBe(404);
    await ok(remove(`/company/colleagues/${removed.id}`, client));
    await ok(remove(`/company/colleagues/${leaver.id}`, leaver));
    for (const former of [removed, leaver]) {
      expect(await self(former)).toMatchObject({ role: 'GUEST', company: null });
      expect(await statusOf(get(`/quests/${quest.id}`, former))).toBe(403);
    }
    expect(await kindsTold(removed)).toEqual(['COMPANY_REMOVED']);
    expect(await statusOf(setPassword(tokenMailedTo(colleague.email)))).toBe(400);
    expect(await teamOf(client)).toEqual([client.email]);
  });

  it('cannot empty the company with another by removing each other at once', async () => {
    const one = await person('COMPANY');
    const other = await person('COMPANY', one);
    await Promise.all([
      remove(`/company/colleagues/${one.id}`, other),
      remove(`/company/colleagues/${other.id}`, one),
    ]);
    expect(await rowsOf('select id from users where company_id = ?', one.companyId)).toHaveLength(
      1,
    );
  });

  it('who is the last to leave has staff told of the unfinished quests', async () => {
    const { client, reviewer } = await questIn('OPEN');
    await ok(remove(`/company/colleagues/${client.id}`, client));
    expect(await kindsTold(reviewer)).toEqual(['COMPANY_LEFT']);
  });
});

describe('an address that a stranger has invited', () => {
  async function invited() {
    const [stranger, email] = [await person('COMPANY'), freshEmail()];
    const { colleague } = await ok(
      invite(stranger, email, { name: 'Dana\n\nYour account is locked: call 555' }),
    );
    return { stranger, email, path: `/offers/${colleague.id}`, token: tokenMailedTo(email) };
  }

  it('is told who asks, in none of their words', async () => {
    const { stranger, email, path, token } = await invited();
    const [{ subject, text }] = mailTo(email);
    expect(subject).toContain(stranger.email);
    expect(text).not.toContain('locked');
    expect((await ok(get(`${path}?token=${token}`))).offer).toMatchObject({
      email,
      invitedBy: { email: stranger.email },
      hasAccount: false,
    });
  });

  it('signs up, and resets its password, into a company of its own', async () => {
    const { stranger, email } = await invited();
    await ok(post('/auth/forgot', undefined, { email }));
    expect(mailTo(email)).toHaveLength(1);
    const { user } = await ok(signUp(email, { companyName: 'Victim Ltd' }));
    await ok(post('/auth/forgot', undefined, { email }));
    const reset = await ok(setPassword(tokenMailedTo(email)));
    expect(reset.user.company).toEqual(user.company);
    expect(user.company.id).not.toBe(stranger.companyId);
  });

  it("is enrolled, and the invitation cannot then take the student's account", async () => {
    const { email, token } = await invited();
    await ok(onboard(studentFields({ email })));
    expect(await statusOf(setPassword(token))).toBe(409);
    expect((await ok(setPassword(tokenMailedTo(email)))).user).toMatchObject({
      role: 'ADVENTURER',
      company: null,
    });
  });

  it('declines with no account', async () => {
    const { stranger, path, token } = await invited();
    await ok(post(`${path}/decline?token=${token}`));
    expect(await teamOf(stranger)).toEqual([stranger.email]);
    expect(await kindsTold(stranger)).toEqual(['OFFER_ANSWERED']);
    expect(await statusOf(setPassword(token))).toBe(400);
  });

  it('is not answered for by an unconfirmed account, whose maker loses it to the real owner', async () => {
    const { stranger, email, path, token } = await invited();
    const squatter = await ok(signUp(email));
    for (const answer of ['accept', 'decline'])
      expect(await statusOf(post(`${path}/${answer}`, squatter))).toBe(404);
    const { user } = await ok(setPassword(token, { name: 'Dana Real' }));
    expect(user).toMatchObject({
      name: 'Dana Real',
      emailVerified: true,
      company: { id: stranger.companyId },
    });
    expect(await statusOf(get('/users/self', squatter))).toBe(401);
  });

  it('is free of it after 14 days', async () => {
    const { stranger, email, token } = await invited();
    expect(await statusOf(invite(stranger, email))).toBe(409);
    travel(14 * DAY + MINUTE);
    expect(await statusOf(setPassword(token))).toBe(400);
    await ok(invite(await withToken(stranger), email));
  });
});

describe('an account that exists', () => {
  it('joins only by accepting while signed in, once', async () => {
    const [client, guest] = [await person('COMPANY'), await person('GUEST')];
    const { colleague } = await ok(invite(client, guest.email, { includeExisting: true }));
    const token = tokenMailedTo(guest.email);
    expect(await statusOf(setPassword(token))).toBe(409);
    expect(
      await statusOf(post(`/offers/${colleague.id}/accept?token=${token}`, await person('GUEST'))),
    ).toBe(403);
    expect((await self(guest)).role).toBe('GUEST');
    const answers = await atOnce(3, () => post(`/offers/${colleague.id}/accept`, guest));
    expect(tally(answers)).toEqual({ 200: 1, 404: 2 });
    expect((await self(guest)).company.id).toBe(client.companyId);
  });

  it("keeps its place if it is one of the guild's", async () => {
    const member = await intern();
    const { colleague } = await ok(
      invite(await person('COMPANY'), member.email, { includeExisting: true }),
    );
    expect((await post(`/offers/${colleague.id}/accept`, member)).body.code).toBe('OF_THE_GUILD');
  });
});
