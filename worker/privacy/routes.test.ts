import { expect, it } from 'vitest';
import { get, ok, patch, post, remove, rowsOf, runCron, statusOf, tally } from '../testing/api.ts';
import { intern, onboard, person, student, studentFields } from '../testing/people.ts';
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
} from '../testing/quests.ts';

const deleteAccount = (as) => remove('/users/self', as);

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
  for (const { name } of await rowsOf(
    "select name from sqlite_master where type = 'table' and name not like '\\_%' escape '\\' and name not like 'quest_search%'",
  )) {
    expect(JSON.stringify(await rowsOf(`select * from ${name}`)), name).not.toMatch(
      new RegExp(`wilhelmina|${learner.email}|"${learner.bootcampStudentId}"`, 'i'),
    );
  }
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
