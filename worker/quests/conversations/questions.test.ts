import { expect, it } from 'vitest';
import { atOnce, get, ok, remove, statusOf, tally } from '../../testing/api.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { intern, person } from '../../testing/records/people.ts';
import { act, attempt, inbox, questIn, read } from '../../testing/records/quests.ts';

const askAbout = (quest, as, body = 'Which browser?') => attempt(quest, 'questions', as, { body });

it('is read by others only once it is answered, and never with a name', async () => {
  const { quest, client, worker: other } = await questIn('OPEN');
  const asker = await person('ADVENTURER', { name: 'Zainab Quill' });
  const { question } = await ok(askAbout(quest, asker, 'Which browser? Thanks, Zainab Quill'));
  const path = `questions/${question.id}/answer`;
  expect((await read(quest, other)).questions).toEqual([]);
  expect(await statusOf(attempt(quest, path, other, { body: 'Mine' }))).toBe(404);
  expect(await statusOf(attempt(quest, path, asker, { body: 'Mine' }))).toBe(403);
  expect(mailTo(client.email).at(-1).text).toContain('Which browser?');

  await ok(attempt(quest, path, client, { body: 'Safari' }));
  expect((await ok(get(`/quests/${quest.id}/questions`, other))).questions).toMatchObject([
    { answer: 'Safari', answeredBy: 'client', byViewer: false },
  ]);
  expect(mailTo(asker.email).at(-1).text).toContain('The client answered: Safari');
  expect(
    JSON.stringify([
      await read(quest, client),
      await read(quest, other),
      await inbox(client),
      mailTo(client.email),
    ]),
  ).not.toMatch(new RegExp(`Zainab|${asker.id}`));

  const erase = (as) => statusOf(remove(`/quests/${quest.id}/questions/${question.id}`, as));
  expect([await erase(asker), await erase(client)]).toEqual([403, 200]);
});

it('is for members who see an open quest, three at a time', async () => {
  const { quest, client, worker } = await questIn('OPEN', { rank: 'E' });
  expect([
    await statusOf(askAbout(quest, await intern())),
    await statusOf(askAbout(quest, client)),
  ]).toEqual([404, 403]);
  expect(tally(await atOnce(5, () => askAbout(quest, worker)))).toEqual({ 201: 3, 409: 2 });
  await act(quest, 'claim', worker);
  expect(await statusOf(askAbout(quest, await intern('E')))).toBe(409);
});

it("lists on the client's home each quest on which a member waits for an answer", async () => {
  const { quest: open, client, worker } = await questIn('OPEN');
  for (const body of ['Which page?', 'Which browser?'])
    await ok(attempt(open, 'questions', worker, { body }));
  const other = await questIn('IN_PROGRESS', { deadline: '2090-01-01' });
  await ok(
    attempt(other.quest, 'extension', other.worker, { deadline: '2090-02-01', reason: 'Exams' }),
  );
  const asked = async (as) =>
    (await ok(get('/company/overview', as))).asked.map(({ kind, id }) => [kind, id]);
  expect([await asked(client), await asked(other.client)]).toEqual([
    [['QUESTION', open.id]],
    [['EXTENSION', other.quest.id]],
  ]);
});
