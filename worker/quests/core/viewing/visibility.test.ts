import { beforeAll, describe, expect, it } from 'vitest';
import { RANKS, TRACKS } from '../../../../drizzle/vocabulary.ts';
import { get, ok, patch, post, statusOf, tally } from '../../../testing/api.ts';
import { intern, person, student } from '../../../testing/records/people.ts';
import {
  act,
  attempt,
  brief,
  completeTutorial,
  completeTutorials,
  inbox,
  listAll,
  postQuest,
  questIn,
  read,
  say,
  setStanding,
  WORK,
} from '../../../testing/records/quests.ts';
import { ACTIONS, CORRECTIONS } from '../lifecycle/transitions.ts';

const upTo = (rank) => (quest) => 'FEDCBAS'.indexOf(quest.rank) <= 'FEDCBAS'.indexOf(rank);
const bootcampUpTo = (rank) => (quest) => quest.track === 'BOOTCAMP' && upTo(rank)(quest);

let admin, reviewer, owner, hub;
const grid = [];
const held = [];

async function seasoned(rank, changes) {
  const learner = await student();
  await completeTutorials(learner, reviewer);
  await ok(patch(`/admin/users/${learner.id}`, admin, { rank, ...changes }));
  return learner;
}

async function unfinished(changes, tutorialsDone = []) {
  const learner = await student();
  for (const number of tutorialsDone) await completeTutorial(learner, number, reviewer);
  await ok(patch(`/admin/users/${learner.id}`, admin, changes));
  return learner;
}

const VIEWERS = [
  ['a new student', () => student(), () => false],
  ['a student of rank S with one tutorial done', () => unfinished({ rank: 'S' }, [1]), () => false],
  [
    'a graduate who skipped the tutorials',
    () => unfinished({ rank: 'D', graduated: true }),
    upTo('D'),
  ],
  ...RANKS.flatMap((rank) => [
    [`a student of rank ${rank}`, () => seasoned(rank), bootcampUpTo(rank)],
    [`a graduate of rank ${rank}`, () => seasoned(rank, { graduated: true }), upTo(rank)],
    [`an intern of rank ${rank}`, () => intern(rank), upTo(rank)],
  ]),
  ['their company', () => owner, () => true],
  ['a colleague', () => person('COMPANY', { companyId: owner.companyId }), () => true],
  ['another company', () => person('COMPANY'), () => false],
  ['a reviewer', () => reviewer, () => true],
  ['an admin', () => admin, () => true],
];

beforeAll(async () => {
  [admin, reviewer, owner] = [
    await person('ADMIN'),
    await person('REVIEWER'),
    await person('COMPANY'),
  ];
  hub = await postQuest(owner, { title: 'Hub' });
  for (const track of TRACKS) {
    for (const rank of RANKS) {
      const parent = await postQuest(owner, { title: `Grid ${track}${rank}x`, track, rank });
      const child = await postQuest(owner, { title: 'Easy part', parentQuestId: parent.id });
      const sub = await postQuest(owner, {
        title: `QuestRole ${track}${rank}y`,
        track,
        rank,
        parentQuestId: hub.id,
      });
      grid.push({ track, rank, parent, child, sub });
    }
  }

  // Each is of the easiest kind, so that nothing but its hold keeps it from a member.
  for (const hold of ['PENDING', 'SUSPENDED', 'HIDDEN']) {
    const client = hold === 'HIDDEN' ? owner : await person('COMPANY');
    const quest = await postQuest(client, {
      title: `Withheld ${hold}`,
      parentQuestId:
        client === owner ? (await postQuest(owner, { title: 'SplitParent' })).id : undefined,
    });
    if (hold === 'HIDDEN') await ok(attempt(quest, 'hide', reviewer, { reason: 'Spam' }));
    else await setStanding(admin, client, hold);
    held.push({ quest, client });
  }
});

const idsOf = (quests) => quests.map(({ id }) => id).sort();

describe.each(VIEWERS)('%s', (_name, make, sees) => {
  let viewer, seen, hidden;
  beforeAll(async () => {
    viewer = await make();
    seen = grid.filter(sees);
    hidden = grid.filter((cell) => !sees(cell));
  });

  const gridIn = (quests) => idsOf(quests.filter(({ title }) => title.startsWith('Grid')));
  const parentsOf = (cells) => idsOf(cells.map(({ parent }) => parent));

  it('lists exactly its quests, and filters only narrow', async () => {
    const all = await listAll(viewer);
    expect(gridIn(all)).toEqual(parentsOf(seen));
    for (const { parent, sub } of hidden)
      expect(JSON.stringify(all)).not.toMatch(new RegExp(`${parent.id}|${sub.id}`));
    for (const track of TRACKS)
      expect(gridIn(await listAll(viewer, `track=${track}`))).toEqual(
        parentsOf(seen.filter((cell) => cell.track === track)),
      );
    for (const rank of RANKS)
      expect(gridIn(await listAll(viewer, `rank=${rank}`))).toEqual(
        parentsOf(seen.filter((cell) => cell.rank === rank)),
      );
  });

  it('finds exactly those by search', async () => {
    expect(idsOf(await listAll(viewer, 'q=grid'))).toEqual(parentsOf(seen));
  });

  it('reads those, and cannot tell the rest from absent ones', async () => {
    const absent = await get(`/quests/${crypto.randomUUID()}`, viewer);
    for (const { parent } of seen) expect((await read(parent, viewer)).title).toBe(parent.title);
    for (const { parent } of hidden)
      expect(await get(`/quests/${parent.id}`, viewer)).toMatchObject({
        status: 404,
        text: absent.text,
      });
  });

  it('follows parent and sub-quest links to those alone', async () => {
    if (!sees(hub)) return expect((await get(`/quests/${hub.id}`, viewer)).status).toBe(404);
    expect(idsOf((await read(hub, viewer)).subQuests)).toEqual(idsOf(seen.map(({ sub }) => sub)));
    for (const { parent, child } of seen)
      expect(await read(child, viewer)).toMatchObject({
        parentQuestId: parent.id,
        parent: { id: parent.id, title: parent.title },
      });
    for (const { parent, child } of hidden) {
      const detail = await read(child, viewer);
      expect(detail).toMatchObject({ isSubQuest: true, parent: null, parentQuestId: null });
      expect(JSON.stringify(detail)).not.toMatch(new RegExp(`${parent.id}|${parent.title}`));
    }
  });

  it(
    'is shown a held quest only as its company or as staff, by any route',
    { tags: 'slow' },
    async () => {
      const isStaff = [admin, reviewer].includes(viewer);
      const own = held.filter(({ client }) => isStaff || client.companyId === viewer.companyId);
      for (const query of ['', 'status=OPEN&rank=F', 'q=withheld'])
        expect(
          idsOf((await listAll(viewer, query)).filter(({ holds }) => holds.length > 0)),
        ).toEqual(idsOf(own.map(({ quest }) => quest)));

      for (const { quest } of held.filter((each) => !own.includes(each))) {
        const path = `/quests/${quest.id}`;
        const direct = await Promise.all([
          get(path, viewer),
          get(`${path}/messages?thread=client`, viewer),
          say(quest, viewer, 'CLIENT', 'Hello'),
          attempt(quest, 'report', viewer, { reason: 'Odd' }),
          attempt(quest, 'party/join', viewer),
          ...[...ACTIONS, ...CORRECTIONS].map((action) => attempt(quest, action, viewer)),
        ]);
        expect(tally(direct)).toEqual({ 404: direct.length });
        const lists = [
          '/quests?limit=100',
          '/quests?q=withheld',
          '/dashboard',
          '/company/overview',
          '/notifications',
          `/quests/${quest.parentQuestId}`,
        ];
        for (const list of lists)
          expect((await get(list, viewer)).text, list).not.toMatch(
            new RegExp(`${quest.id}|${quest.title}`),
          );
      }
    },
  );

  it('gets 404 from every action on the rest, and never on its own', { tags: 'slow' }, async () => {
    // A stale version stops each call just after the checks of sight and person.
    const statusesOn = async (quest) => {
      const calls = [
        ...ACTIONS.map((action) => attempt(quest, `${action}?version=99`, viewer)),
        patch(`/quests/${quest.id}?version=99`, viewer, {}),
      ];
      return [...new Set((await Promise.all(calls)).map(({ status }) => status))].sort();
    };
    for (const { parent } of hidden) expect(await statusesOn(parent)).toEqual([404]);
    for (const { parent } of seen) expect(await statusesOn(parent)).toEqual([403, 409]);
  });
});

describe('outside the guild', () => {
  it('a guest gets 403, and a stranger 401', async () => {
    const guest = await person('GUEST');
    for (const [as, status] of [
      [guest, 403],
      [undefined, 401],
    ]) {
      const calls = [
        get('/quests', as),
        get(`/quests/${hub.id}`, as),
        post('/quests', as, brief()),
        ...ACTIONS.map((action) => attempt(hub, action, as)),
      ];
      for (const answer of await Promise.all(calls)) expect(answer.status).toBe(status);
    }
  });

  it('another company cannot hang a sub-quest on a quest, or learn that it exists', async () => {
    const rival = await person('COMPANY');
    const absent = await post('/quests', rival, brief({ parentQuestId: crypto.randomUUID() }));
    expect(await post('/quests', rival, brief({ parentQuestId: hub.id }))).toMatchObject({
      status: 404,
      text: absent.text,
    });
  });
});

describe('a change of standing', () => {
  it('keeps a quest in sight while one works on it, and takes its notifications when one stops', async () => {
    const { quest, worker } = await questIn('REVISION_REQUESTED', { rank: 'B', title: 'Hard won' });
    await ok(patch(`/admin/users/${worker.id}`, admin, { rank: 'F' }));
    expect((await read(quest, worker)).actions).toContain('submit');
    expect(idsOf(await listAll(worker, 'status=REVISION_REQUESTED&rank=B'))).toEqual([quest.id]);
    expect(JSON.stringify(await inbox(worker))).toContain('Hard won');

    await act(quest, 'release', worker);
    expect((await get(`/quests/${quest.id}`, worker)).status).toBe(404);
    expect(await ok(get('/notifications', worker))).toEqual({
      notifications: [],
      unread: 0,
      nextCursor: null,
    });
  });
});

describe('a hold', () => {
  it("takes a former party's notifications and their count, until it lifts", async () => {
    const { quest, client, worker, reviewer: senior } = await questIn('IN_PROGRESS');
    await act(quest, 'release', senior);
    const counts = async () => [
      (await ok(get('/notifications', worker))).unread,
      (await ok(get('/notifications/badge', worker))).count,
      (await ok(get('/dashboard', worker))).suggestions.filter(({ id }) => id === quest.id).length,
    ];
    expect(await counts()).toEqual([1, 1, 1]);
    await setStanding(admin, client, 'SUSPENDED');
    expect(await counts()).toEqual([0, 0, 0]);
    expect((await ok(get('/company/overview', client))).counts.OPEN).toBe(1);
    await setStanding(admin, client, 'APPROVED');
    expect(await counts()).toEqual([1, 1, 1]);
  });

  it('is not lifted by cancelling the quest', async () => {
    const { quest, client, worker } = await questIn('OPEN');
    await setStanding(admin, client, 'PENDING');
    await act(quest, 'cancel', client);
    expect(await statusOf(get(`/quests/${quest.id}`, worker))).toBe(404);
  });
});

describe('inside a quest', () => {
  it('an adventurer outside the party sees the brief alone', async () => {
    const { quest, worker } = await questIn('ESCALATED');
    const detail = await read(quest, await intern());
    expect(detail).toMatchObject({
      title: quest.title,
      submissions: [],
      revisions: [],
      acknowledgement: null,
    });
    expect(detail.history.map(({ step }) => step)).toEqual(['POSTED', 'CLAIMED']);
    expect(JSON.stringify(detail)).not.toMatch(
      new RegExp(`${worker.id}|${worker.name}"|Tidy work`),
    );
  });

  it("a client sees the party's name and ranks, and work only once delivered", async () => {
    const { quest, client, worker, reviewer } = await questIn(
      'SUBMITTED',
      { rank: 'E' },
      { worker: await person('ADVENTURER', { rank: 'D', name: 'Zainab Quill' }) },
    );
    await act(quest, 'review', reviewer, { decision: 'RETURN', notes: 'Sloppy' });
    await act(quest, 'submit', worker, { url: 'https://code.example/second' });
    expect(await read(quest, client)).toMatchObject({
      submissions: [],
      party: { name: expect.any(String), members: [{ rank: 'D', leader: true }] },
    });

    await act(quest, 'review', reviewer, { decision: 'PASS', notes: 'Better, Zainab' });
    const detail = await read(quest, client);
    expect(detail.submissions).toMatchObject([
      { url: 'https://code.example/second', review: { decision: 'PASS', notes: null } },
    ]);
    const shown = JSON.stringify([
      detail,
      await inbox(client),
      await ok(get('/company/overview', client)),
    ]);
    expect(shown).not.toMatch(new RegExp(`Zainab|Sloppy|${worker.id}|${worker.email}|${WORK.url}`));
  });

  it("a new party does not see the last one's work or names", async () => {
    const { quest, worker } = await questIn('REVISION_REQUESTED');
    await act(quest, 'release', worker);
    const next = await intern();
    await act(quest, 'claim', next);
    const detail = await read(quest, next);
    expect(detail.submissions).toEqual([]);
    expect(detail.history.map(({ actor }) => actor)).not.toContain(worker.name);
  });
});
