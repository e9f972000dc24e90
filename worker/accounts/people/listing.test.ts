import { beforeAll, describe, expect, it } from 'vitest';
import { atOnce, get, ok, patch, post, rowsOf, statusOf, tally } from '../../testing/api.ts';
import { tokenMailedTo } from '../../testing/stand-ins/mailbox.ts';
import { freshEmail, intern, person, student } from '../../testing/records/people.ts';
import { self } from '../../testing/records/quests.ts';

const SETUP_TOKEN = 'a setup token for the tests';
const setUp = (token, settings = { SETUP_TOKEN }) =>
  post(
    '/auth/setup',
    undefined,
    { token, name: 'First', email: freshEmail(), password: 'a long password' },
    { settings },
  );

let admin, setups;
beforeAll(async () => {
  setups = await atOnce(3, () => setUp(SETUP_TOKEN));
  const { user, token } = setups.find(({ status }) => status === 201).body;
  admin = { ...user, token };
});

const invite = (fields) =>
  post('/admin/users', admin, {
    name: 'Invitee',
    email: freshEmail(),
    role: 'ADVENTURER',
    ...fields,
  });
const change = (target, fields, by = admin) => patch(`/admin/users/${target.id}`, by, fields);
const tokenIn = ({ inviteUrl }) => new URL(inviteUrl).searchParams.get('token');
const accept = (invitation) =>
  post('/auth/password', undefined, { token: tokenIn(invitation), password: 'a long password' });

it('makes the first admin once, with the setup token alone', async () => {
  expect(tally(setups)).toEqual({ 201: 1, 409: 2 });
  expect(admin).toMatchObject({ role: 'ADMIN', emailVerified: true });
  expect([await statusOf(setUp('wrong')), await statusOf(setUp(SETUP_TOKEN, {}))]).toEqual([
    403, 403,
  ]);
});

describe('invitations', () => {
  it('mail a link that sets the password; a new one ends the last', async () => {
    const first = await ok(invite({ role: 'adventurer', rank: 'c' }));
    expect(tokenMailedTo(first.user.email)).toBe(tokenIn(first));
    const second = await ok(post(`/admin/users/${first.user.id}/invite`, admin));
    expect(await statusOf(accept(first))).toBe(400);
    expect((await ok(accept(second))).user).toMatchObject({
      id: first.user.id,
      role: 'ADVENTURER',
      rank: 'C',
      emailVerified: true,
    });
  });

  it('put a company account in a new company by name, or an existing one by id', async () => {
    const { company } = (await ok(invite({ role: 'COMPANY', companyName: 'Initech' }))).user;
    expect((await ok(invite({ role: 'COMPANY', companyId: company.id }))).user.company).toEqual(
      company,
    );
    expect((await ok(get('/admin/companies', admin))).companies).toMatchObject([
      { ...company, standing: 'APPROVED' },
    ]);
    expect((await invite({ role: 'COMPANY' })).body.issues).toMatchObject([
      { path: 'companyName' },
    ]);
    expect((await invite({ role: 'COMPANY', companyId: 'nobody' })).body.issues).toMatchObject([
      { path: 'companyId' },
    ]);
  });

  it('refuse a taken address', async () => {
    expect(await invite({ email: admin.email.toUpperCase() })).toMatchObject({
      status: 409,
      body: { code: 'EMAIL_TAKEN' },
    });
  });
});

describe('the people list', () => {
  it('matches a name or an address, whatever the case, accents or length', async () => {
    const { id, email } = await person('GUEST', { name: 'Émilie 100% Ünique' });
    const find = async (q) =>
      (await ok(get(`/admin/users?q=${encodeURIComponent(q)}`, admin))).users.map(
        (user) => user.id,
      );
    for (const q of ['emilie', 'ÜNIQUE', '%', email.toUpperCase()])
      expect(await find(q)).toEqual([id]);
    expect(await find('x'.repeat(300))).toEqual([]);
  });

  it('pages, newest first', async () => {
    await atOnce(3, () => person('REVIEWER'));
    const expected = await rowsOf("select id from users where role = 'REVIEWER' order by id desc");
    const first = await ok(get('/admin/users?role=reviewer&limit=2', admin));
    const rest = await ok(get(`/admin/users?role=reviewer&cursor=${first.nextCursor}`, admin));
    expect([...first.users, ...rest.users]).toMatchObject(expected);
    expect(rest.nextCursor).toBeNull();
  });
});

describe('appointments', () => {
  it("hold from the person's next request", async () => {
    const target = await person('COMPANY');
    await ok(change(target, { role: 'REVIEWER' }));
    expect(await self(target)).toMatchObject({ role: 'REVIEWER', company: null });
    await ok(change(target, { active: false }));
    expect(await statusOf(get('/users/self', target))).toBe(401);
    expect(await statusOf(change({ id: 'nobody' }, { active: false }))).toBe(404);
  });

  it('graduate a student, and nobody else', async () => {
    const learner = await student();
    expect((await ok(change(learner, { graduated: true }))).user.bootcamp.graduatedAt).toEqual(
      expect.any(String),
    );
    expect((await ok(change(learner, { graduated: false }))).user.bootcamp.graduatedAt).toBeNull();
    expect(await statusOf(change(await intern(), { graduated: true }))).toBe(409);
  });

  it('never remove the last admin, even when two remove each other at once', async () => {
    for (const fields of [{ role: 'REVIEWER' }, { active: false }])
      expect(await change(admin, fields)).toMatchObject({
        status: 409,
        body: { code: 'LAST_ADMIN' },
      });
    const rival = await person('ADMIN');
    const answers = await Promise.all([
      change(rival, { role: 'GUEST' }),
      change(admin, { active: false }, rival),
    ]);
    expect(tally(answers)[200]).toBe(1);
    expect(await rowsOf("select 1 from users where role = 'ADMIN' and active")).toHaveLength(1);
  });
});

it('offers existing companies, and with checkCompanyName makes no second one of a name', async () => {
  const invite = (fields) =>
    post('/admin/users', admin, { name: 'Dana', email: freshEmail(), role: 'COMPANY', ...fields });
  const { user } = await ok(invite({ companyName: 'Harbour Lights' }));
  const again = { companyName: 'harbour lights Ltd', checkCompanyName: true };
  for (const answer of [
    await invite(again),
    await patch(`/admin/users/${(await intern()).id}`, admin, { role: 'COMPANY', ...again }),
  ])
    expect([answer.status, answer.body.code]).toEqual([409, 'COMPANY_EXISTS']);

  await ok(invite({ companyName: 'Another firm', checkCompanyName: true }));
  const { companies } = await ok(get('/admin/company-choices?name=harbour+lights', admin));
  expect(companies.filter(({ name }) => /harbour/i.test(name))).toEqual([
    { ...user.company, email: user.email },
  ]);
  expect((await ok(invite({ companyName: 'Harbour Lights' }))).user.company.id).not.toBe(
    user.company.id,
  );
});
