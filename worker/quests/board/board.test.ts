import { beforeAll, describe, expect, it } from 'vitest';
import { QUEST_STATUSES, RANKS, TRACKS } from '../../../drizzle/vocabulary.ts';
import { get, ok, patch, post, rowsOf } from '../../testing/api.ts';
import { intern, person, student } from '../../testing/records/people.ts';
import {
  completeTutorials,
  listAll,
  postQuest,
  setStanding,
} from '../../testing/records/quests.ts';

const ROW_BUDGET = 300;

const pick = (values, index) =>
  `json_extract('${JSON.stringify(values)}', '$[' || (${index}) || ']')`;
const idOf = (n) => `printf('01000000-0000-7000-8000-%012d', ${n})`;
const cursorAt = (n) =>
  Buffer.from(`after:01000000-0000-7000-8000-${String(n).padStart(12, '0')}`).toString('base64url');

let viewers;

// The hard case for an index: nearly all completed, rare ranks and statuses, runs of like quests,
// one company and one member who have most of the work, and every quest with a parent to look up.
async function fillTo(from, to) {
  const { client, veteran } = viewers;
  await rowsOf(
    `with recursive series(n) as (select ${from} union all select n + 1 from series where n < ${to})
     insert into quests (id, version, status, status_since, title, description, rank, track, acceptance_criteria, deliverables,
       tech_stack, party_size, xp_reward, agreed_revisions, max_revisions, company_id, parent_quest_id, created_at)
     select ${idOf('n')}, 1, iif(n % 5, 'COMPLETED', ${pick(QUEST_STATUSES, 'n / 5 % 8')}), ?1, 'Quest', 'Brief',
       iif(n % 3, 'F', ${pick(RANKS, 'n / 700 % 7')}), ${pick(TRACKS, 'n / 350 % 2')}, '[]', '[]', '[]', 1, 250, 2, 2,
       iif(n % 11, ?2, null), iif(n = 1, null, ${idOf('n - 1')}), ?1
     from series`,
    new Date().toISOString(),
    client.companyId,
  );
  const worked = `from quests where id between ${idOf(from)} and ${idOf(to)} and status = 'COMPLETED' and search_key % 7 = 0`;
  await rowsOf(
    `insert into parties (id, quest_id, name, created_at) select id, id, 'Party', created_at ${worked}`,
  );
  await rowsOf(
    `insert into party_members (quest_id, user_id, party_id, leader, quest_status, quest_shelf, joined_at) select id, ?, id, 1, status, shelf, created_at ${worked}`,
    veteran.id,
  );
}

beforeAll(async () => {
  viewers = {
    reviewer: await person('REVIEWER'),
    client: await person('COMPANY'),
    newcomer: await student(),
    student: await student(),
    veteran: await intern('E'),
    master: await intern('S'),
  };
  await completeTutorials(viewers.student, viewers.reviewer);
  await fillTo(1, 600);
});

const filters = ['', 'OPEN', 'COMPLETED', 'REVISION_REQUESTED'].flatMap((status) =>
  ['', 'INTERN'].flatMap((track) =>
    ['', 'F', 'S'].map((rank) => `status=${status}&track=${track}&rank=${rank}`),
  ),
);

describe('paging', () => {
  it.each(['', 'status=OPEN', 'status=COMPLETED&track=BOOTCAMP', 'rank=F'])(
    'gives staff each quest once, newest first, for "%s"',
    async (query) => {
      const where =
        [...new URLSearchParams(query)]
          .map(([name, value]) => `${name} = '${value}'`)
          .join(' and ') || 'true';
      const expected = await rowsOf(`select id from quests where ${where} order by id desc`);
      expect((await listAll(viewers.reviewer, query, 37)).map(({ id }) => id)).toEqual(
        expected.map(({ id }) => id),
      );
    },
  );

  it('fills every page but the last, though finished tutorials drop out', async () => {
    const { length } = await listAll(viewers.student);
    const first = await ok(get(`/quests?limit=${length - 1}`, viewers.student));
    const last = await ok(get(`/quests?limit=1&cursor=${first.nextCursor}`, viewers.student));
    expect([first.quests.length, last.quests.length, last.nextCursor]).toEqual([
      length - 1,
      1,
      null,
    ]);
  });

  it.each([
    ['limit=0', 'limit must be at least 1.'],
    ['limit=101', 'limit must be at most 100.'],
    ['limit=many', 'limit must be a number.'],
    ['cursor=nonsense', 'cursor must be the nextCursor of an earlier page.'],
    ['rank=Z', 'rank must be one of F, E, D, C, B, A, S.'],
  ])('refuses %s', async (query, message) => {
    expect(await get(`/quests?${query}`, viewers.reviewer)).toMatchObject({
      status: 400,
      body: { message },
    });
  });
});

/** The newest quests of all, and the easiest, so that every member's board must get past them. */
async function holdTenThousand() {
  const [admin, spammer] = [await person('ADMIN'), await person('COMPANY')];
  await rowsOf(
    `with recursive series(n) as (select 200001 union all select n + 1 from series where n < 210000)
     insert into quests (id, version, status, status_since, title, description, rank, track, acceptance_criteria, deliverables, tech_stack, party_size, xp_reward, agreed_revisions, max_revisions, company_id, created_at)
     select ${idOf('n')}, 1, 'OPEN', ?1, 'Held', 'Brief', 'F', ${pick(TRACKS, 'n % 2')}, '[]', '[]', '[]', 1, 250, 2, 2, ?2, ?1 from series`,
    new Date().toISOString(),
    spammer.companyId,
  );
  await setStanding(admin, spammer, 'SUSPENDED');
  expect(await rowsOf(`select count(*) as count from quests where holds != '[]'`)).toEqual([
    { count: 10_000 },
  ]);
}

describe.each([
  ['10,000 quests', 10_000, () => fillTo(601, 10_000)],
  ['100,000 quests', 100_000, () => fillTo(10_001, 100_000)],
  ['10,000 held ones on top', 100_000, holdTenThousand],
])('rows read, with %s', { tags: 'slow' }, (_name, size, fill) => {
  beforeAll(fill);

  it.each(['reviewer', 'client', 'newcomer', 'student', 'veteran', 'master'])(
    `stay within ${ROW_BUDGET} a page for the %s`,
    async (name) => {
      for (const filter of filters) {
        for (const cursor of ['', cursorAt(size / 2)]) {
          const { status, rows } = await get(`/quests?${filter}&cursor=${cursor}`, viewers[name]);
          expect(status).toBe(200);
          expect.soft(rows, `${filter} ${cursor}`).toBeLessThanOrEqual(ROW_BUDGET);
        }
      }
    },
  );

  it('stay as few for a quest and for the dashboard', async () => {
    for (const path of ['/dashboard', '/quests/01000000-0000-7000-8000-000000000001']) {
      expect(await get(path, viewers.veteran)).toMatchObject({
        status: 200,
        rows: expect.toSatisfy((rows) => rows <= ROW_BUDGET),
      });
    }
  });
});

it('says which tracks and ranks are open to the viewer', async () => {
  const reachOf = async (viewer) => (await ok(get('/quests', viewer))).reach;
  expect(await reachOf(viewers.newcomer)).toEqual({ tracks: [], ranks: ['F'] });
  expect(await reachOf(viewers.veteran)).toEqual({ tracks: TRACKS, ranks: ['F', 'E'] });
  expect(await reachOf(viewers.client)).toEqual({ tracks: TRACKS, ranks: RANKS });
});

it('takes one trip from the first request, and never shows someone the board of who they were', async () => {
  const [admin, member] = [await person('ADMIN'), await intern('S')];
  const ranksShown = async () => {
    const { body, trips } = await get('/quests?rank=S', member);
    return [body.quests?.length > 0, trips];
  };
  await postQuest(admin, { rank: 'S' });
  expect([await ranksShown(), await ranksShown()]).toEqual([
    [true, 1],
    [true, 1],
  ]);
  await ok(patch(`/admin/users/${member.id}`, admin, { rank: 'F' }));
  expect(await ranksShown()).toEqual([false, 2]);
  await ok(post('/auth/logout', member));
  expect((await get('/quests', member)).status).toBe(401);
});
