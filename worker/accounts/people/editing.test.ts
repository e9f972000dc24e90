import { describe, expect, it } from 'vitest';
import { HOUR } from '../../platform/time.ts';
import {
  get,
  ok,
  patch,
  post,
  remove,
  rowsOf,
  runCron,
  statusOf,
  travel,
} from '../../testing/api.ts';
import { hosted, registered } from '../../testing/records/events.ts';
import { mailTo, tokenMailedTo } from '../../testing/stand-ins/mailbox.ts';
import {
  freshEmail,
  onboard,
  PASSWORD,
  person,
  student,
  studentFields,
  withPassword,
} from '../../testing/records/people.ts';
import { self } from '../../testing/records/quests.ts';

const admin = await person('ADMIN');
const edit = ({ id }, fields) => patch(`/admin/users/${id}`, admin, fields);
const setPassword = (token) => post('/auth/password', undefined, { token, password: PASSWORD });

describe("an admin's correction", () => {
  it('invites the right address, which the webhook then knows the student by', async () => {
    const [fields, email] = [studentFields(), freshEmail()];
    const { adventurerId: id } = await ok(onboard(fields));
    const misdirected = tokenMailedTo(fields.email);

    const { user, inviteUrl } = await ok(edit({ id }, { email }));
    expect(user).toMatchObject({ email, emailVerified: false });
    expect(inviteUrl).toContain(tokenMailedTo(email));
    expect(await statusOf(setPassword(misdirected))).toBe(400);
    expect(mailTo(fields.email)).toHaveLength(1);
    expect((await ok(setPassword(tokenMailedTo(email)))).user).toMatchObject({
      id,
      emailVerified: true,
    });
    expect((await ok(onboard({ ...fields, email }))).adventurerId).toBe(id);
    expect(await statusOf(onboard(fields))).toBe(409);
  });

  it("ends all that the old mailbox's owner held", async () => {
    const [wrong, email] = [await withPassword(await person('ADMIN')), freshEmail()];
    const { ticket } = await registered(await hosted(), {}, wrong);
    const { inviteUrl } = await ok(
      post('/admin/users', wrong, { name: 'Friend', email: freshEmail(), role: 'ADMIN' }),
    );
    await rowsOf("insert into identities values ('https://id.test', 'wrong', ?, '')", wrong.id);

    await ok(edit(wrong, { email }));
    expect(await statusOf(get('/users/self', wrong))).toBe(401);
    for (const address of [wrong.email, email])
      expect(
        await statusOf(post('/auth/login', undefined, { email: address, password: PASSWORD })),
      ).toBe(401);
    expect(await statusOf(setPassword(new URL(inviteUrl).searchParams.get('token')))).toBe(400);
    expect(await statusOf(get(`/tickets/${ticket}`))).toBe(404);
    expect(await rowsOf('select 1 from identities where user_id = ?', wrong.id)).toEqual([]);
    expect(mailTo(wrong.email).at(-1).subject).toBe('Your address was changed');

    const right = await ok(setPassword(tokenMailedTo(email)));
    const [{ registration }] = (await ok(get('/events/mine', right))).events;
    expect((await ok(get(`/tickets/${registration.ticket}`))).registration.email).toBe(email);
  });

  it('withdraws an invitation that is still waiting to go to the wrong address', async () => {
    const fields = studentFields();
    const EMAIL = { send: () => Promise.reject(new Error('The mail service is down')) };
    const { adventurerId: id } = await ok(onboard(fields, { settings: { EMAIL } }));
    await ok(edit({ id }, { email: freshEmail() }));
    travel(HOUR);
    await runCron();
    expect(mailTo(fields.email)).toEqual([]);
  });

  it('changes a name, student id and cohort, and ends nothing for the same address', async () => {
    const sam = await student();
    await ok(
      edit(sam, {
        name: 'Samira',
        email: sam.email.toUpperCase(),
        bootcampStudentId: 7001,
        cohort: 'Spring',
      }),
    );
    expect(await self(sam)).toMatchObject({
      name: 'Samira',
      emailVerified: true,
      bootcamp: { bootcampStudentId: '7001', cohort: 'Spring' },
    });
    const { adventurerId } = await ok(
      onboard(studentFields({ bootcampStudentId: '7001', email: sam.email })),
    );
    expect(adventurerId).toBe(sam.id);
    expect((await ok(edit(sam, { cohort: null }))).user.bootcamp.cohort).toBeNull();
  });

  it('is refused whole when an address or id is taken, or does not apply', async () => {
    const [sam, other] = [await student(), await student()];
    const codeOf = async (who, fields) => {
      const { status, body } = await edit(who, { name: 'Never', ...fields });
      return [status, body.code];
    };
    expect(await codeOf(sam, { email: other.email })).toEqual([409, 'EMAIL_TAKEN']);
    expect(await codeOf(sam, { bootcampStudentId: other.bootcampStudentId })).toEqual([
      409,
      'STUDENT_ID_TAKEN',
    ]);
    expect(await codeOf(await person('GUEST'), { cohort: 'Spring' })).toEqual([
      409,
      'NOT_A_STUDENT',
    ]);
    expect(await codeOf(admin, { email: freshEmail() })).toEqual([409, 'OWN_ADDRESS']);
    expect(await self(sam)).toMatchObject({ name: sam.name, email: sam.email });
  });

  it('invites a deactivated account only together with its return', async () => {
    const [away, first, second] = [await person('GUEST'), freshEmail(), freshEmail()];
    await ok(edit(away, { active: false, email: first }));
    expect(mailTo(first)).toEqual([]);
    await ok(edit(away, { active: true, email: second }));
    expect((await ok(setPassword(tokenMailedTo(second)))).user.id).toBe(away.id);
  });
});

describe("an admin's deletion", () => {
  it('erases the person, and frees the address and the student id', async () => {
    const sam = await student();
    await ok(remove(`/admin/users/${sam.id}`, admin));
    expect(await statusOf(get('/users/self', sam))).toBe(401);
    expect(await statusOf(remove(`/admin/users/${sam.id}`, admin))).toBe(404);
    expect(await statusOf(edit(sam, { name: 'Back' }))).toBe(404);
    expect(await rowsOf('select name from users where id = ?', sam.id)).toEqual([
      { name: 'Former member' },
    ]);
    const again = await onboard(
      studentFields({ bootcampStudentId: sam.bootcampStudentId, email: sam.email }),
    );
    expect([again.status < 300, again.body.adventurerId === sam.id]).toEqual([true, false]);
  });

  it('waits for the lead of an event and the last admin to hand over', async () => {
    const { lead } = await hosted();
    expect((await remove(`/admin/users/${lead.id}`, admin)).body).toMatchObject({
      code: 'EVENT_LEAD',
      message: expect.stringContaining(`${lead.name} leads Demo day`),
    });
    await rowsOf("update users set active = 0 where role = 'ADMIN' and id != ?", admin.id);
    expect((await remove(`/admin/users/${admin.id}`, admin)).body.code).toBe('LAST_ADMIN');
  });
});
