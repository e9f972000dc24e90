import { beforeAll, describe, expect, it } from 'vitest';
import { get, ok, patch, remove, statusOf } from '../../testing/api.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { intern, person } from '../../testing/records/people.ts';
import {
  act,
  attempt,
  changeRequest,
  inbox,
  kindsTold,
  questIn,
  read,
  recruit,
  say,
  WORK,
} from '../../testing/records/quests.ts';

let admin;
beforeAll(async () => {
  admin = await person('ADMIN');
});

const change = ({ id }, fields) => ok(patch(`/admin/users/${id}`, admin, fields));
const flagged = async () => (await ok(get('/review/queue', admin))).stranded.map(({ id }) => id);

it.each([[{ active: false }], [{ role: 'GUEST' }]])(
  'asks staff about the work of a member given %o, and flags it until they act',
  async (fields) => {
    const { quest, worker, reviewer, client } = await questIn('IN_PROGRESS');
    await change(worker, fields);
    expect(await inbox(reviewer)).toMatchObject([
      { kind: 'QUEST_STRANDED', url: `/quests/${quest.id}` },
    ]);
    expect(mailTo(reviewer.email)).toHaveLength(1);
    expect([await flagged(), (await read(quest, client)).isStranded]).toEqual([[quest.id], true]);
    await ok(say(quest, client, 'CLIENT', 'Anyone there?'));
    expect(await kindsTold(reviewer)).toContain('MESSAGE');
    await act(quest, 'release', reviewer);
    expect([await flagged(), (await read(quest, client)).isStranded]).toEqual([[], false]);
  },
);

it('flags a party that has lost one of two, until they are back or taken out', async () => {
  const { quest, worker, reviewer } = await questIn('IN_PROGRESS', { partySize: 2 });
  const other = await recruit(quest, worker, await intern());
  await change(worker, { active: false });
  expect([await flagged(), (await read(quest, other)).isStranded]).toEqual([[quest.id], false]);
  await change(worker, { active: true });
  expect(await flagged()).toEqual([]);
  await change(worker, { active: false });
  await ok(remove(`/quests/${quest.id}/party/members/${worker.id}`, reviewer));
  expect([await flagged(), (await read(quest, other)).party.members]).toMatchObject([
    [],
    [{ id: other.id, leader: true }],
  ]);
});

describe('someone who had a hand in the work', () => {
  async function leftParty(status) {
    const cast = await questIn('IN_PROGRESS', { partySize: 2 });
    const { quest, worker, reviewer, client } = cast;
    await recruit(quest, worker, await intern());
    await act(quest, 'submit', worker, WORK);
    if (status !== 'SUBMITTED') await act(quest, 'review', reviewer, { decision: 'PASS' });
    for (let round = 0; status === 'ESCALATED' && round < 3; round++) {
      await act(quest, 'revision', client, changeRequest(quest));
      if (round < 2) await act(quest, 'submit', worker, WORK);
    }
    await change(worker, { role: 'REVIEWER' });
    await ok(remove(`/quests/${quest.id}/party/members/${worker.id}`, worker));
    return cast;
  }

  it('does not review it, or extend its deadline', async () => {
    const { quest, worker } = await leftParty('SUBMITTED');
    expect(await statusOf(attempt(quest, 'review', worker, { decision: 'PASS' }))).toBe(403);
    expect(await statusOf(attempt(quest, 'deadline', worker, { deadline: '2040-01-01' }))).toBe(
      403,
    );
    expect((await read(quest, worker)).actions).not.toContain('review');
  });

  it('does not rule on it', async () => {
    const { quest, worker } = await leftParty('ESCALATED');
    expect(
      await statusOf(attempt(quest, 'escalation', worker, { decision: 'COMPLETE', notes: 'Fine' })),
    ).toBe(403);
  });

  it("does not accept it as one of its client's people", async () => {
    const { quest, worker, client } = await leftParty('DELIVERED');
    await change(worker, { role: 'COMPANY', companyId: client.companyId });
    expect(await statusOf(attempt(quest, 'accept', worker))).toBe(403);
    await act(quest, 'accept', client);
  });

  it('is not someone who only claimed it, before another party', async () => {
    const { quest, worker } = await questIn('IN_PROGRESS');
    await act(quest, 'release', worker);
    const next = await intern();
    await act(quest, 'claim', next);
    await act(quest, 'submit', next, WORK);
    await change(worker, { role: 'REVIEWER' });
    await act(quest, 'review', worker, { decision: 'PASS' });
  });
});
