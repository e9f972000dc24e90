import { expect, it } from 'vitest';
import { MINUTE } from '../platform/time.ts';
import {
  call,
  get,
  ok,
  patch,
  post,
  put,
  remove,
  rowsOf,
  runCron,
  statusOf,
  tally,
  travel,
} from '../testing/api.ts';
import { hosted, register } from '../testing/records/events.ts';
import { mailTo, tokenMailedTo } from '../testing/stand-ins/mailbox.ts';
import {
  freshEmail,
  intern,
  onboard,
  PASSWORD,
  person,
  student,
  studentFields,
  withToken,
} from '../testing/records/people.ts';
import {
  act,
  attempt,
  completeTutorials,
  kindsTold,
  questIn,
  read,
  recruit,
  say,
  WORK,
} from '../testing/records/quests.ts';

const deleteAccount = (as) => remove('/users/self', as);

async function expectInNoTable(...words) {
  for (const { name } of await rowsOf(
    "select name from sqlite_master where type = 'table' and name not like '\\_%' escape '\\' and name not like 'quest_search%'",
  )) {
    expect(JSON.stringify(await rowsOf(`select * from ${name}`)), name).not.toMatch(
      new RegExp(words.join('|'), 'i'),
    );
  }
}

async function move(as, email, password) {
  await ok(post('/users/self/email', as, { email, password }));
  await ok(post('/auth/confirm', as, { token: tokenMailedTo(email) }));
}

it('never deletes the last admin, even when two go at once', async () => {
  const admin = await person('ADMIN');
  expect(await deleteAccount(admin)).toMatchObject({ status: 409, body: { code: 'LAST_ADMIN' } });
  expect(tally(await Promise.all([admin, await person('ADMIN')].map(deleteAccount)))).toEqual({
    200: 1,
    409: 1,
  });
});

it("exports what is one's own, and no secret", async () => {
  const { quest, worker, client, reviewer } = await questIn('REVISION_REQUESTED');
  await ok(say(quest, worker, 'INTERNAL', 'My words'));
  await ok(say(quest, reviewer, 'INTERNAL', 'Their words'));
  const { body, text, headers } = await get('/users/self/export', worker);
  expect(body).toMatchObject({
    user: { email: worker.email },
    quests: [{ id: quest.id }],
    submissions: [WORK],
    messages: [{ body: 'My words' }],
    actions: [{ step: 'CLAIMED' }, { step: 'SUBMITTED' }],
    devices: [{}],
  });
  expect(text).not.toMatch(/Their words|passwordHash/);
  expect(headers.get('Content-Disposition')).toContain('attachment');
  expect((await ok(get('/users/self/export', client))).changeRequests).toMatchObject([
    { description: 'Still broken on my phone' },
  ]);
});

it('deletes a person from every table, and keeps their history without the name', async () => {
  const [admin, learner] = [await person('ADMIN'), await student()];
  await rowsOf(
    "update users set name = 'Wilhelmina Gone', search_name = 'wilhelmina gone' where id = ?",
    learner.id,
  );
  await completeTutorials(learner, admin);
  const { quest } = await questIn('COMPLETED', {}, { worker: learner });
  await ok(patch('/users/self/preferences', learner, { hasPublicCard: true }));
  await ok(deleteAccount(learner));

  expect([
    await statusOf(get('/users/self', learner)),
    await statusOf(get(`/cards/${learner.id}`)),
    await statusOf(post(`/admin/users/${learner.id}/invite`, admin)),
  ]).toEqual([401, 404, 404]);
  expect((await read(quest, admin)).history[1]).toMatchObject({
    step: 'CLAIMED',
    actor: 'Former member',
  });
  await expectInNoTable('wilhelmina', learner.email, `"${learner.bootcampStudentId}"`);
  expect(
    (
      await ok(
        onboard(
          studentFields({ email: learner.email, bootcampStudentId: learner.bootcampStudentId }),
        ),
      )
    ).adventurerId,
  ).not.toBe(learner.id);
});

it('erases every address and name that a person has had, or asked for', async () => {
  const admin = await person('ADMIN');
  const [first, second, unwanted, last] = Array.from({ length: 4 }, freshEmail);
  const { user } = await ok(
    post('/admin/users', admin, { name: 'Ottoline Early', email: first, role: 'ADMIN' }),
  );
  await ok(patch(`/admin/users/${user.id}`, admin, { email: second }));
  const me = await ok(
    post('/auth/password', undefined, { token: tokenMailedTo(second), password: PASSWORD }),
  );
  await ok(register(await hosted(), { name: 'Ottoline Early', email: second }));
  await ok(post('/admin/users', me, { name: 'Invited', email: freshEmail(), role: 'GUEST' }));
  const [event, helper] = [await hosted(), await person('GUEST')];
  await ok(put(`${event.path}/roles/${helper.id}`, me, { role: 'ASSISTANT' }));
  await questIn('REVISION_REQUESTED', {}, { reviewer: { ...me.user, token: me.token } });
  await ok(patch('/users/self', me, { name: 'Perpetua Late' }));
  await ok(post('/users/self/email', me, { email: unwanted, password: PASSWORD }));
  await move(me, last, PASSWORD);

  await ok(deleteAccount(me));
  await expectInNoTable('ottoline', 'perpetua', first, second, unwanted, last);
  expect((await ok(get('/notifications', helper))).notifications[0].text).toMatch(
    /^Former member invites you/,
  );
});

it('leaves the mail of whoever took an address afterwards, and of a guest whose address it never proved', async () => {
  const [mover, guest] = [await person('GUEST'), freshEmail()];
  await move(mover, freshEmail());
  travel(MINUTE);
  await ok(register(await hosted(), { email: guest }));
  const signUp = (email) =>
    ok(post('/auth/register', undefined, { name: 'Kit', email, password: PASSWORD }));
  await signUp(mover.email);
  await ok(deleteAccount(mover));
  await ok(deleteAccount(await signUp(guest)));
  expect(
    await rowsOf(
      'select cause from outbox where recipient in (?, ?) order by id',
      guest,
      mover.email,
    ),
  ).toEqual([{ cause: expect.stringMatching(/^REGIST/) }, { cause: 'CONFIRMATION' }]);
});

it('does not lift the cap on mail to an address by erasing it', async () => {
  const email = freshEmail();
  const signUp = () =>
    ok(post('/auth/register', undefined, { name: 'Kit', email, password: PASSWORD }));
  const first = await signUp();
  for (let sent = 1; sent < 6; sent++) await ok(post('/auth/confirm/resend', first));
  await ok(deleteAccount(first));
  await expectInNoTable(email);
  await signUp();
  expect(mailTo(email)).toHaveLength(6);
});

it('takes a fresh sign-in as the proof of someone who has no password', async () => {
  const me = await person('GUEST');
  const leave = (as) => call('DELETE', '/users/self', { as, body: { proof: {} } });
  travel(11 * MINUTE);
  expect(await leave(me)).toMatchObject({ status: 403, body: { code: 'SIGN_IN_AGAIN' } });
  await ok(leave(await withToken(me)));
});

it("leaves no quest stuck with a deleted member's party", async () => {
  const worker = await intern();
  const waiting = await questIn('SUBMITTED', {}, { worker });
  const alone = await questIn('IN_PROGRESS', {}, { worker });
  const together = await questIn('IN_PROGRESS', { partySize: 2 }, { worker });
  const heir = await recruit(together.quest, worker, await intern());
  await ok(deleteAccount(worker));

  expect((await read(alone.quest, alone.client)).status).toBe('OPEN');
  expect((await read(together.quest, heir)).party.members).toMatchObject([
    { id: heir.id, leader: true },
  ]);
  await act(waiting.quest, 'review', waiting.reviewer, { decision: 'RETURN', notes: 'More' });
  await runCron();
  expect(await statusOf(attempt(waiting.quest, 'claim', heir))).toBe(200);
});

it("tells staff when a company's last account leaves unfinished quests", async () => {
  const { client, reviewer } = await questIn('OPEN');
  const colleague = await person('COMPANY', { companyId: client.companyId });
  await ok(deleteAccount(client));
  expect(await kindsTold(reviewer)).toEqual([]);
  await ok(deleteAccount(colleague));
  expect(await kindsTold(reviewer)).toEqual(['COMPANY_LEFT']);
});
