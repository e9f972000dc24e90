import { describe, expect, it } from 'vitest';
import architecture from '../../../../docs/architecture.md?raw';
import { QUEST_STATUSES } from '../../../../drizzle/vocabulary.ts';
import { get, ok, patch, post, rowsOf } from '../../../testing/api.ts';
import { mailTo } from '../../../testing/stand-ins/mailbox.ts';
import { intern, person } from '../../../testing/records/people.ts';
import {
  act,
  attempt,
  changeRequest,
  kindsTold,
  postQuest,
  questIn,
  read,
  self,
  WORK,
} from '../../../testing/records/quests.ts';
import { ACTIONS, TRANSITIONS } from './transitions.ts';

// Written out by hand, so that it checks the table rather than repeating it.
const MAY = {
  OPEN: { worker: ['claim'], onlooker: ['claim'], client: ['cancel'], reviewer: ['cancel'] },
  IN_PROGRESS: { worker: ['release', 'submit'], reviewer: ['release', 'cancel'] },
  SUBMITTED: { reviewer: ['review', 'cancel'] },
  DELIVERED: { client: ['accept', 'revision'], reviewer: ['cancel'] },
  REVISION_REQUESTED: {
    worker: ['release', 'submit', 'revision/start'],
    reviewer: ['release', 'cancel'],
  },
  ESCALATED: { reviewer: ['escalation', 'cancel'] },
  COMPLETED: {},
  CANCELLED: {},
};
const EVER = {
  worker: ['claim', 'release', 'submit', 'revision/start'],
  onlooker: ['claim'],
  client: ['accept', 'revision', 'cancel'],
  reviewer: ['release', 'review', 'escalation', 'cancel'],
};

const bodyFor = (quest, action) =>
  ({
    submit: WORK,
    review: { decision: 'PASS' },
    revision: changeRequest(quest),
    escalation: { decision: 'COMPLETE', notes: 'Fine' },
  })[action];

describe.each(QUEST_STATUSES)('a quest that is %s', (status) => {
  it('offers each person their actions, and refuses the rest: 403 for the person, 409 for the state', async () => {
    const { quest, ...cast } = await questIn(status);
    const hasParty = !['OPEN', 'CANCELLED'].includes(status);
    for (const [name, as] of Object.entries({ ...cast, onlooker: await intern() })) {
      const may = MAY[status][name] ?? [];
      const ever = name === 'worker' && !hasParty ? EVER.onlooker : EVER[name];
      expect((await read(quest, as)).actions, name).toEqual(may);
      for (const action of ACTIONS.filter((each) => !may.includes(each))) {
        expect(
          (await attempt(quest, action, as, bodyFor(quest, action))).status,
          `${name} ${action}`,
        ).toBe(ever.includes(action) ? 409 : 403);
      }
    }
    expect(await read(quest, cast.reviewer)).toMatchObject({ status, version: quest.version });
  });

  for (const [name, actions] of Object.entries(MAY[status]).filter(([who]) => who !== 'onlooker')) {
    it.each(actions)(`lets the ${name} %s`, async (action) => {
      const { quest, ...cast } = await questIn(status);
      expect((await act(quest, action, cast[name], bodyFor(quest, action))).version).toBe(
        quest.version + 1,
      );
    });
  }
});

it('is drawn in the docs exactly as the table has it', () => {
  const arrows = Object.values(TRANSITIONS)
    .filter(({ to }) => to !== null)
    .flatMap(({ action, from, to }) =>
      from.map((state) => `${state} --> ${to}: ${action ?? 'unattended'}`),
    );
  const isCancel = (arrow) => arrow.endsWith(': cancel');
  expect(architecture.match(/\w+ --> \w+: [\w/-]+/g).sort()).toEqual(
    [...new Set(arrows)].filter((arrow) => !isCancel(arrow)).sort(),
  );
});

it('goes from posting to acceptance, telling each person what concerns them', async () => {
  const { quest, client, worker, reviewer } = await questIn('SUBMITTED', { rank: 'E' });
  expect(
    await act(quest, 'review', reviewer, { decision: 'return', notes: 'Add a test' }),
  ).toMatchObject({ status: 'IN_PROGRESS', revisionCount: 0 });
  expect((await ok(get('/dashboard', worker))).quests[0].submission.review).toMatchObject({
    decision: 'RETURN',
    notes: 'Add a test',
  });
  await act(quest, 'submit', worker, WORK);
  await act(quest, 'review', reviewer, { decision: 'PASS' });
  await act(quest, 'accept', client);

  expect((await read(quest, reviewer)).history.map(({ step }) => step)).toEqual([
    'POSTED',
    'CLAIMED',
    'SUBMITTED',
    'RETURNED',
    'SUBMITTED',
    'PASSED',
    'ACCEPTED',
  ]);
  expect(await self(worker)).toMatchObject({ xp: 500 });
  expect(await kindsTold(client)).toEqual(['QUEST_CLAIMED', 'QUEST_DELIVERED', 'HANDOVER']);
  expect(await kindsTold(reviewer)).toEqual(['QUEST_SUBMITTED', 'QUEST_SUBMITTED']);
  expect(await kindsTold(worker)).toEqual(['QUEST_RETURNED', 'QUEST_PASSED', 'QUEST_COMPLETED']);
  expect(mailTo(worker.email)[0].text).toContain('Add a test');
});

it("completes the guild's own quest at review, since it has no client", async () => {
  const [admin, worker] = [await person('ADMIN'), await intern()];
  const quest = await postQuest(admin);
  await act(quest, 'claim', worker);
  await act(quest, 'submit', worker, WORK);
  expect(await act(quest, 'review', admin, { decision: 'PASS' })).toMatchObject({
    status: 'COMPLETED',
    company: null,
  });
  expect((await self(worker)).xp).toBe(250);
});

it('needs notes to return work, and a web link to submit it', async () => {
  const { quest, worker, reviewer } = await questIn('IN_PROGRESS');
  expect(
    (await attempt(quest, 'submit', worker, { url: 'javascript:alert(1)' })).body.issues,
  ).toEqual([{ path: 'url', message: 'url must be a link that starts with http:// or https://' }]);
  await act(quest, 'submit', worker, WORK);
  expect(
    await attempt(quest, 'review', reviewer, { decision: 'RETURN', notes: ' ' }),
  ).toMatchObject({ status: 400, body: { issues: [{ path: 'notes' }] } });
});

it('lets nobody review their own work', async () => {
  const { quest, worker } = await questIn('SUBMITTED');
  await ok(patch(`/admin/users/${worker.id}`, await person('ADMIN'), { role: 'REVIEWER' }));
  expect((await attempt(quest, 'review', worker, { decision: 'PASS' })).status).toBe(403);
});

it('refuses an action taken from a stale view of the quest', async () => {
  const { quest, client, worker } = await questIn('OPEN');
  await ok(patch(`/quests/${quest.id}`, client, { acceptanceCriteria: ['Much more'] }));
  expect(await attempt(quest, `claim?version=${quest.version}`, worker)).toMatchObject({
    status: 409,
    body: { code: 'STALE' },
  });
});

it('lets a released quest be claimed again, by the same person too', async () => {
  const { quest, worker, client } = await questIn('REVISION_REQUESTED');
  await act(quest, 'release', worker);
  expect(await read(quest, client)).toMatchObject({
    status: 'OPEN',
    party: null,
    revisions: [{ status: 'RESOLVED', resolvedAt: expect.any(String) }],
  });
  expect((await act(quest, 'claim', worker)).status).toBe('IN_PROGRESS');
});

it('holds an adventurer to three quests in progress', async () => {
  const { worker, client, quest: first } = await questIn('IN_PROGRESS');
  for (const status of ['IN_PROGRESS', 'REVISION_REQUESTED']) await questIn(status, {}, { worker });
  const fourth = await postQuest(client);
  expect((await read(fourth, worker)).actions).toEqual([]);
  expect(await attempt(fourth, 'claim', worker)).toMatchObject({
    status: 409,
    body: { code: 'TOO_MANY_QUESTS' },
  });
  await act(first, 'submit', worker, WORK);
  expect((await act(fourth, 'claim', worker)).status).toBe('IN_PROGRESS');
});

it('queues reviews oldest first, and counts them all', async () => {
  const made = [
    await questIn('IN_PROGRESS'),
    await questIn('IN_PROGRESS'),
    await questIn('IN_PROGRESS'),
  ].reverse();
  for (const { quest, worker } of made) await act(quest, 'submit', worker, WORK);
  const [{ reviewer }] = made;
  const [{ count }] = await rowsOf(
    "select count(*) as count from quests where status = 'SUBMITTED'",
  );
  const first = await ok(get(`/review/queue?limit=${count - 2}`, reviewer));
  const rest = await ok(get(`/review/queue?cursor=${first.nextCursor}`, reviewer));
  expect([first.count, rest.count]).toEqual([count, count]);
  expect([...first.quests, ...rest.quests].slice(-3).map(({ id }) => id)).toEqual(
    made.map(({ quest }) => quest.id),
  );
  expect(rest.quests[0].submission.url).toBe(WORK.url);
});

it('shows a company what waits for it, and counts all of its quests', async () => {
  const { client, quest } = await questIn('DELIVERED');
  await ok(
    post('/quests', client, {
      ...quest,
      acceptanceCriteria: ['One'],
      xpReward: undefined,
      maxRevisions: undefined,
      companyId: undefined,
    }),
  );
  expect(await ok(get('/company/overview', client))).toMatchObject({
    counts: { OPEN: 1, DELIVERED: 1, COMPLETED: 0 },
    delivered: [{ id: quest.id, submission: { url: WORK.url } }],
  });
});

it('lists just what is with the guild, with and without a search', async () => {
  const client = await person('COMPANY');
  for (const status of QUEST_STATUSES) await questIn(status, {}, { client });
  for (const search of ['', 'donate']) {
    const { quests } = await ok(get(`/quests?status=WITH_THE_GUILD&q=${search}`, client));
    expect(quests.map(({ status }) => status)).toEqual([
      'ESCALATED',
      'REVISION_REQUESTED',
      'SUBMITTED',
      'IN_PROGRESS',
    ]);
  }
});
