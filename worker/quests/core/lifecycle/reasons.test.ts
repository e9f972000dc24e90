import { expect, it } from 'vitest';
import { mailTo } from '../../../testing/stand-ins/mailbox.ts';
import { intern, person } from '../../../testing/records/people.ts';
import { act, attempt, inbox, questIn, read } from '../../../testing/records/quests.ts';

it('gives the reason for a release to the client, without a name, and to no later party', async () => {
  const worker = await person('ADVENTURER', { name: 'Zainab Quill' });
  const { quest, client } = await questIn('IN_PROGRESS', {}, { worker });
  await act(quest, 'release', worker, { reason: 'Exams came early. Zainab Quill' });
  const told = JSON.stringify([
    await read(quest, client),
    await inbox(client),
    mailTo(client.email),
  ]);
  expect((await inbox(client))[0].text).toContain('Exams came early');
  expect((await read(quest, client)).history.at(-1).notes).toContain('Exams came early');
  expect(told).not.toContain('Zainab');

  const next = await intern();
  expect(JSON.stringify(await read(quest, next))).not.toContain('Exams');
  await act(quest, 'claim', next);
  expect(JSON.stringify(await read(quest, next))).not.toContain('Exams');
});

it('gives the reason for cancelling to the party and the client', async () => {
  const { quest, client, worker, reviewer } = await questIn('IN_PROGRESS');
  await act(quest, 'cancel', reviewer, { reason: 'The site is closing' });
  for (const as of [client, worker]) {
    expect((await read(quest, as)).history.at(-1).notes).toBe('The site is closing');
    expect(mailTo(as.email).at(-1).text).toContain('Reason: The site is closing');
  }
});

it.each([undefined, '', '{"a":', '[]', { reason: 7 }, { reason: null }])(
  'still takes the body %j, which was once ignored',
  async (body) => {
    const { quest, client, worker } = await questIn('IN_PROGRESS');
    expect((await act(quest, 'release', worker, body)).status).toBe('OPEN');
    expect((await act(quest, 'cancel', client, body)).status).toBe('CANCELLED');
  },
);

it('refuses a reason that is too long, and releases nothing', async () => {
  const { quest, worker } = await questIn('IN_PROGRESS');
  expect((await attempt(quest, 'release', worker, { reason: 'x'.repeat(1001) })).body.message).toBe(
    'reason must be at most 1,000 characters.',
  );
  expect((await read(quest, worker)).status).toBe('IN_PROGRESS');
});
