import { expect, it } from 'vitest';
import { DAY } from '../../platform/time.ts';
import {
  atOnce,
  get,
  ok,
  patch,
  post,
  remove,
  rowsOf,
  runCron,
  statusOf,
  tally,
  travel,
} from '../../testing/api.ts';
import { person } from '../../testing/records/people.ts';
import { brief, download, postQuest, questIn, uploaded } from '../../testing/records/quests.ts';

const save = async (as, fields) => (await ok(post('/drafts', as, fields))).draft;
const draftsOf = async (as) => (await ok(get('/drafts', as))).drafts;

it("keeps half a brief for the company's people alone, until it is posted with its files", async () => {
  const [client, rival] = [await person('COMPANY'), await person('COMPANY')];
  const colleague = await person('COMPANY', { companyId: client.companyId });
  const [file, unwanted] = [await uploaded(client), await uploaded(client)];
  const { id } = await save(client, {
    title: 'Half done',
    rank: 'E',
    fileIds: [file.id, unwanted.id],
  });
  await ok(patch(`/drafts/${id}`, colleague, { description: 'More', rank: null }));
  travel(2 * DAY);
  await runCron();
  expect(await draftsOf(colleague)).toEqual([
    {
      id,
      title: 'Half done',
      description: 'More',
      files: [file, unwanted],
      updatedAt: expect.any(String),
    },
  ]);

  for (const call of [
    get(`/drafts/${id}`, rival),
    patch(`/drafts/${id}`, rival, {}),
    remove(`/drafts/${id}`, rival),
  ])
    expect(await statusOf(call)).toBe(404);
  expect(await statusOf(post('/quests', rival, brief({ draftId: id, fileIds: [file.id] })))).toBe(
    400,
  );
  await postQuest(rival, { draftId: id });
  expect(await statusOf(post('/quests', colleague, brief({ draftId: id, title: '' })))).toBe(400);
  expect(await draftsOf(client)).toHaveLength(1);

  expect((await postQuest(colleague, { draftId: id, fileIds: [file.id] })).files).toEqual([file]);
  expect([await draftsOf(client), await statusOf(download(unwanted, client))]).toEqual([[], 404]);
});

it('posts a draft once, however many tabs have it open', async () => {
  const { client } = await questIn('OPEN');
  const { id } = await save(client, { title: 'Posted from three tabs' });
  const send = (title, options) => post('/quests', client, brief({ draftId: id, title }), options);

  const racing = await Promise.all(
    ['One', 'Two'].map((title) => send(title, { unbudgeted: true })),
  );
  const [first, second] = racing.toSorted((a, b) => a.status - b.status);
  const refusal = { status: 409, body: { code: 'DRAFT_POSTED', questId: first.body.quest.id } };
  expect([second, await send('Three')]).toMatchObject([refusal, refusal]);
  expect((await ok(get('/quests', client))).quests).toHaveLength(2);
});

it("copies one's own quest, without its deadline", async () => {
  const { quest, client } = await questIn('COMPLETED', {
    deadline: '2040-01-01',
    techStack: ['Go'],
  });
  expect(await save(client, { fromQuestId: quest.id })).toMatchObject({
    title: quest.title,
    rank: 'F',
    techStack: ['Go'],
    deadline: null,
    acceptanceCriteria: ['Works on a phone', 'Has a test'],
  });
  expect(await statusOf(post('/drafts', await person('COMPANY'), { fromQuestId: quest.id }))).toBe(
    404,
  );
});

it("keeps a hundred at most, and goes with the company's last account", async () => {
  const client = await person('COMPANY');
  expect(tally(await atOnce(102, () => post('/drafts', client, {})))).toEqual({ 201: 100, 409: 2 });
  await ok(remove('/users/self', client));
  expect(await rowsOf('select id from drafts where owner_id = ?', client.companyId)).toEqual([]);
});
