import { beforeAll, expect, it } from 'vitest';
import { atOnce, get, ok, patch, post, statusOf, tally } from '../../testing/api.ts';
import { intern, person } from '../../testing/records/people.ts';
import { attempt, brief, inbox, postQuest, read } from '../../testing/records/quests.ts';

let client, reviewer, member;
beforeAll(async () => {
  [client, reviewer, member] = [
    await person('COMPANY'),
    await person('REVIEWER'),
    await intern('D'),
  ];
});

const unsized = (fields) => postQuest(client, { rank: undefined, needsTriage: true, ...fields });
const onDesk = async ({ id }) =>
  (await ok(get('/review/desk', reviewer))).calls.some(
    (call) => call.id === id && call.kind === 'TRIAGE',
  );

it('needs a rank or triage, and names that beside other faults', async () => {
  const { body } = await post('/quests', client, brief({ rank: undefined, title: '' }));
  expect(body.issues.map(({ message }) => message)).toEqual([
    'title is required',
    'rank is required',
  ]);
});

it('holds a quest on the desk until staff size it, once', async () => {
  const quest = await unsized();
  expect([quest.holds, await onDesk(quest), (await inbox(reviewer))[0].kind]).toEqual([
    ['TRIAGE'],
    true,
    'TRIAGE_NEEDED',
  ]);
  expect(await statusOf(attempt(quest, 'claim', member))).toBe(404);
  expect(await statusOf(attempt(quest, 'triage', client, { rank: 'F' }))).toBe(403);

  const answers = await atOnce(3, () =>
    attempt(quest, 'triage', reviewer, { rank: 'D', track: 'INTERN' }),
  );
  expect(tally(answers)).toEqual({ 200: 1, 409: 2 });
  expect(answers.find(({ status }) => status === 200).body.warning).toBeNull();
  expect(await read(quest, member)).toMatchObject({
    holds: [],
    rank: 'D',
    track: 'INTERN',
    xpReward: 900,
    actions: ['claim'],
  });
  expect([await onDesk(quest), (await inbox(client))[0].kind]).toEqual([false, 'QUEST_TRIAGED']);
});

it('warns of a rank that no member has, when sizing and when posting', async () => {
  expect((await ok(attempt(await unsized(), 'triage', reviewer, { rank: 'A' }))).warning).toContain(
    'No member',
  );
  expect((await ok(post('/quests', client, brief({ rank: 'S' })))).warning).toContain('No member');
  expect((await ok(post('/quests', client, brief({ rank: 'E' })))).warning).toBeNull();
});

it('lets a reviewer split it, and post nothing else', async () => {
  const [whole, sized] = [await unsized(), await postQuest(client)];
  for (const parentQuestId of [undefined, sized.id])
    expect(await statusOf(post('/quests', reviewer, brief({ parentQuestId })))).toBe(403);
  const part = await postQuest(reviewer, { parentQuestId: whole.id });
  expect(await read(part, member)).toMatchObject({
    companyId: client.companyId,
    parent: null,
    actions: ['claim'],
  });
  expect(await read(whole, client)).toMatchObject({
    holds: ['TRIAGE'],
    isSplit: true,
    subQuests: [{ id: part.id }],
  });
  expect([await onDesk(whole), (await inbox(client))[0].kind]).toEqual([false, 'QUEST_SPLIT']);
});

it('ends when its client chooses a rank after all, and leaves other holds', async () => {
  const quest = await unsized();
  await ok(attempt(quest, 'hide', reviewer, { reason: 'Odd' }));
  expect(
    (await ok(patch(`/quests/${quest.id}`, client, { title: 'Reworded' }))).quest.holds,
  ).toEqual(['HIDDEN', 'TRIAGE']);
  expect((await ok(patch(`/quests/${quest.id}`, client, { rank: 'E' }))).quest.holds).toEqual([
    'HIDDEN',
  ]);
});

it('with checkReach, gives that warning before anything is on the board', async () => {
  const quest = await unsized();
  for (const answer of [
    await attempt(quest, 'triage', reviewer, { rank: 'A', checkReach: true }),
    await post('/quests', client, brief({ title: 'Too hard', rank: 'A', checkReach: true })),
  ])
    expect([answer.status, answer.body.code]).toEqual([409, 'OUT_OF_REACH']);
  expect([await onDesk(quest), (await ok(get('/quests?q=hard', client))).quests]).toEqual([
    true,
    [],
  ]);
  await ok(attempt(quest, 'triage', reviewer, { rank: 'D', checkReach: true }));
});

it('with checkReach, warns of an edit that gives a quest such a size, and of no other edit', async () => {
  const edit = (quest, changes) =>
    patch(`/quests/${quest.id}`, client, { ...changes, checkReach: true });
  const [waiting, small, large] = [
    await unsized(),
    await postQuest(client),
    await postQuest(client, { rank: 'S' }),
  ];
  for (const quest of [waiting, small]) {
    const answer = await edit(quest, { rank: 'A', title: 'Not saved' });
    expect([answer.status, answer.body.code]).toEqual([409, 'OUT_OF_REACH']);
    expect(await read(quest, client)).toMatchObject({ title: quest.title, holds: quest.holds });
  }
  await ok(edit(large, { rank: 'S', title: 'The same size' }));
  await ok(edit(small, { rank: 'D' }));
  await ok(patch(`/quests/${small.id}`, client, { rank: 'A' }));
});

it('does not call a quest sized because it was cancelled while it waited', async () => {
  const [waiting, sized] = [await unsized(), await postQuest(client)];
  for (const quest of [waiting, sized]) await ok(attempt(quest, 'cancel', client));
  expect(await read(waiting, client)).toMatchObject({ holds: [], isSized: false });
  expect(await read(sized, client)).toMatchObject({ holds: [], isSized: true });
});

it('lets a reviewer resize a quest until it is claimed', async () => {
  const quest = await postQuest(client, { rank: 'S' });
  expect(await read(quest, reviewer)).toMatchObject({ canResize: true, corrections: ['retriage'] });
  await ok(attempt(quest, 'triage', reviewer, { rank: 'E', track: 'INTERN', partySize: 3 }));
  expect(await read(quest, member)).toMatchObject({
    rank: 'E',
    track: 'INTERN',
    partySize: 3,
    xpReward: 500,
  });
  expect((await inbox(client))[0].text).toContain('has resized');
  await ok(attempt(quest, 'claim', member));
  expect(await statusOf(attempt(quest, 'triage', reviewer, { rank: 'F' }))).toBe(409);
});

it('lets a reviewer take a sized quest off the board, and split it', async () => {
  const quest = await postQuest(client);
  expect(await statusOf(attempt(quest, 'retriage', client))).toBe(403);
  await ok(attempt(quest, 'retriage', reviewer));
  expect([await onDesk(quest), await statusOf(attempt(quest, 'claim', member))]).toEqual([
    true,
    404,
  ]);
  await postQuest(reviewer, { parentQuestId: quest.id });
  expect((await read(quest, client)).isSplit).toBe(true);
});
