import { expect, it } from 'vitest';
import {
  atOnce,
  databaseOvertakenAt,
  get,
  ok,
  patch,
  remove,
  statusOf,
  tally,
} from '../../testing/api.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { freshEmail, intern, person, student } from '../../testing/records/people.ts';
import {
  act,
  attempt,
  changeRequest,
  completeTutorials,
  inbox,
  invite,
  questIn,
  read,
  recruit,
  say,
  self,
  WORK,
} from '../../testing/records/quests.ts';

const ofFive = { track: 'INTERN', partySize: 5 };
const idsIn = async (quest, as) => (await read(quest, as)).party.members.map(({ id }) => id);

it('invites, joins, works together, and pays every member', async () => {
  const {
    quest,
    worker: leader,
    reviewer,
    client,
  } = await questIn('IN_PROGRESS', { partySize: 2 });
  const member = await intern();
  expect(await statusOf(attempt(quest, 'party/join', member))).toBe(403);
  expect(tally(await atOnce(3, () => invite(quest, leader, member)))).toEqual({ 200: 3 });
  expect(await inbox(member)).toMatchObject([{ kind: 'PARTY_INVITATION' }]);
  expect((await ok(get('/dashboard', member))).invitations).toMatchObject([{ id: quest.id }]);
  expect((await read(quest, member)).partyActions).toEqual(['join']);

  await act(quest, 'party/join', member);
  expect(await read(quest, member)).toMatchObject({
    partyActions: ['leave'],
    actions: ['submit'],
    invitees: [],
  });
  expect(await statusOf(invite(quest, member, await intern()))).toBe(403);
  expect((await invite(quest, leader, await intern())).body.code).toBe('PARTY_FULL');
  await act(quest, 'submit', member, WORK);
  await act(quest, 'review', reviewer, { decision: 'PASS' });
  await act(quest, 'accept', client);
  expect([(await self(leader)).xp, (await self(member)).xp]).toEqual([250, 250]);
  expect(await statusOf(attempt(quest, 'party/leave', member))).toBe(409);
});

it('fills every seat and no more when twelve join at once', async () => {
  const { quest, worker: leader } = await questIn('IN_PROGRESS', ofFive);
  const hopefuls = await atOnce(12, () => intern());
  for (const hopeful of hopefuls) await ok(invite(quest, leader, hopeful));
  expect(tally(await atOnce(12, (index) => attempt(quest, 'party/join', hopefuls[index])))).toEqual(
    { 200: 4, 409: 8 },
  );
  expect(await idsIn(quest, leader)).toHaveLength(5);
});

it('invites nobody into a quest that they may not see, and does not say why', async () => {
  const {
    quest,
    worker: leader,
    reviewer,
    client,
  } = await questIn('IN_PROGRESS', { ...ofFive, rank: 'C' });
  const [admin, learner] = [await person('ADMIN'), await student()];
  await completeTutorials(learner, reviewer);
  await ok(patch(`/admin/users/${learner.id}`, admin, { rank: 'S' }));
  const unknown = await invite(quest, leader, { email: freshEmail() });
  for (const outsider of [
    await intern('D'),
    learner,
    await student(),
    await person('GUEST'),
    client,
    reviewer,
  ]) {
    expect(await invite(quest, leader, outsider)).toMatchObject({
      status: 400,
      text: unknown.text,
    });
    expect((await inbox(outsider)).map(({ kind }) => kind)).not.toContain('PARTY_INVITATION');
  }

  const demoted = await intern('C');
  await ok(invite(quest, leader, demoted));
  await ok(patch(`/admin/users/${demoted.id}`, admin, { rank: 'F' }));
  expect(await statusOf(attempt(quest, 'party/join', demoted))).toBe(404);
  expect(await ok(get('/dashboard', demoted))).toMatchObject({ invitations: [] });
});

it('lets nobody join with full hands, finished work, or an invitation that has ended', async () => {
  const { quest, worker: leader } = await questIn('IN_PROGRESS', ofFive);
  const [busy, late, declining, withdrawn] = await atOnce(4, () => intern());
  for (const invitee of [busy, late, declining, withdrawn])
    await ok(invite(quest, leader, invitee));
  for (let held = 0; held < 3; held++) await questIn('IN_PROGRESS', {}, { worker: busy });
  expect((await attempt(quest, 'party/join', busy)).body.code).toBe('TOO_MANY_QUESTS');

  const end = (invitee, as) =>
    statusOf(remove(`/quests/${quest.id}/party/invitations/${invitee.id}`, as));
  expect([
    await end(late, declining),
    await end(declining, declining),
    await end(withdrawn, leader),
  ]).toEqual([403, 200, 200]);
  for (const invitee of [declining, withdrawn])
    expect(await statusOf(attempt(quest, 'party/join', invitee))).toBe(403);

  await act(quest, 'release', leader);
  await act(quest, 'claim', leader);
  expect(await statusOf(attempt(quest, 'party/join', late))).toBe(403);
  await ok(invite(quest, leader, late));
  await act(quest, 'submit', leader, WORK);
  expect(await statusOf(attempt(quest, 'party/join', late))).toBe(409);
});

it('passes the lead before the leader leaves, and a leaver earns nothing', async () => {
  const { quest, worker: first, reviewer, client } = await questIn('IN_PROGRESS', ofFive);
  const second = await recruit(quest, first, await intern());
  expect((await attempt(quest, 'party/leave', first)).body.code).toBe('LEADER');
  expect(await statusOf(attempt(quest, 'party/lead', second, { userId: second.id }))).toBe(403);
  expect(await statusOf(attempt(quest, 'party/lead', first, { userId: reviewer.id }))).toBe(400);
  await act(quest, 'party/lead', first, { userId: second.id });
  await act(quest, 'party/leave', first);
  expect((await read(quest, second)).party.members).toMatchObject([
    { id: second.id, leader: true },
  ]);
  await act(quest, 'submit', second, WORK);
  await act(quest, 'review', reviewer, { decision: 'PASS' });
  await act(quest, 'accept', client);
  expect([(await self(first)).xp, (await self(second)).xp]).toEqual([0, 250]);
});

it('lets staff take out a member who has gone, and gives that member no lead', async () => {
  const { quest, worker: leader, reviewer } = await questIn('IN_PROGRESS', ofFive);
  const gone = await recruit(quest, leader, await intern());
  await ok(patch(`/admin/users/${gone.id}`, await person('ADMIN'), { active: false }));
  expect(await statusOf(attempt(quest, 'party/lead', leader, { userId: gone.id }))).toBe(400);
  const takeOut = ({ id }, as) => statusOf(remove(`/quests/${quest.id}/party/members/${id}`, as));
  expect([
    await takeOut(gone, leader),
    await takeOut(gone, reviewer),
    await takeOut(leader, reviewer),
  ]).toEqual([403, 200, 409]);
  expect(await idsIn(quest, leader)).toEqual([leader.id]);
});

it('keeps one leader when the lead is passed to someone who is leaving', async () => {
  const { quest, worker: leader, reviewer } = await questIn('IN_PROGRESS', ofFive);
  const member = await recruit(quest, leader, await intern());
  expect(
    tally(
      await Promise.all([
        attempt(quest, 'party/lead', leader, { userId: member.id }),
        attempt(quest, 'party/leave', member),
      ]),
    )[200],
  ).toBe(1);
  expect((await read(quest, reviewer)).party.members.filter((each) => each.leader)).toHaveLength(1);
});

it('shows a client no member, in any answer or mail, through a whole troubled quest', async () => {
  const [leader, member, invitee] = await Promise.all(
    ['Zainab Quill', 'Yusuf (Yo) Marrow', 'Xiomara Vale'].map((name) =>
      person('ADVENTURER', { name }),
    ),
  );
  const { quest, client, reviewer } = await questIn('IN_PROGRESS', ofFive, { worker: leader });
  await recruit(quest, leader, member);
  await ok(invite(quest, leader, invitee));
  await ok(say(quest, member, 'CLIENT', 'Which browser?'));
  await ok(say(quest, reviewer, 'CLIENT', `Ask ${member.name} at ${member.email.toUpperCase()}`));
  await ok(say(quest, reviewer, 'INTERNAL', 'Zainab, hurry'));
  await act(quest, 'party/lead', leader, { userId: member.id });
  await act(quest, 'submit', leader, WORK);
  await act(quest, 'review', reviewer, { decision: 'PASS', notes: 'Thanks Zainab' });
  const seen = [await get('/company/overview', client)];
  for (let round = 0; round < 2; round++) {
    seen.push(await attempt(quest, 'revision', client, changeRequest(quest)));
    await act(quest, 'revision/start', member);
    await act(quest, 'submit', leader, WORK);
  }
  await act(quest, 'revision', client, changeRequest(quest));
  await act(quest, 'escalation', reviewer, {
    decision: 'REVISE',
    notes: `${leader.name} will fix it`,
  });
  await act(quest, 'party/leave', leader);
  await ok(
    say(quest, reviewer, 'CLIENT', `${leader.name.replace(' ', '\n')} (${leader.email}) has left`),
  );

  for (const path of [
    '/quests',
    `/quests/${quest.id}`,
    `/quests/${quest.id}/messages`,
    '/notifications',
    '/users/self/export',
  ])
    seen.push(await get(path, client));
  expect(tally(seen)).toEqual({ 200: 6, 201: 2 });
  const everything = JSON.stringify([
    seen.map(({ text }) => text),
    mailTo(client.email),
  ]).toLowerCase();
  for (const { id, name, email } of [leader, member, invitee]) {
    for (const trace of [id, email, name.split(' ')[0].toLowerCase()])
      expect(everything).not.toContain(trace);
  }
});

it.each([
  ['the party is full', async ({ quest, worker }) => recruit(quest, worker, await intern())],
  [
    'the party has withdrawn it',
    ({ quest, worker }, { id }) =>
      ok(remove(`/quests/${quest.id}/party/invitations/${id}`, worker)),
  ],
  ['the party has given up the quest', ({ quest, worker }) => act(quest, 'release', worker)],
  ['the quest is cancelled', ({ quest, reviewer }) => act(quest, 'cancel', reviewer)],
])('closes an invitation, and says so, when %s', async (reason, happen) => {
  const [cast, invitee] = [await questIn('IN_PROGRESS', { partySize: 2 }), await intern()];
  await ok(invite(cast.quest, cast.worker, invitee));
  await happen(cast, invitee);
  expect((await inbox(invitee))[0]).toMatchObject({
    kind: 'PARTY_INVITATION_CLOSED',
    text: expect.stringContaining(reason),
  });
  expect((await read(cast.quest, invitee)).invitees).toEqual([]);
  expect((await ok(get('/dashboard', invitee))).invitations).toEqual([]);
});

it('tells someone whose join is overtaken the real reason', async () => {
  const { quest, worker: leader } = await questIn('IN_PROGRESS', ofFive);
  async function refusalOfJoin(meanwhile) {
    const member = await intern();
    await ok(invite(quest, leader, member));
    const DB = databaseOvertakenAt(2, () => meanwhile(member));
    return (await attempt(quest, 'party/join', member, undefined, { settings: { DB } })).body.code;
  }
  const fillHands = (worker) => atOnce(3, () => questIn('IN_PROGRESS', {}, { worker }));
  const withdraw = ({ id }) => ok(remove(`/quests/${quest.id}/party/invitations/${id}`, leader));
  expect([await refusalOfJoin(fillHands), await refusalOfJoin(withdraw)]).toEqual([
    'TOO_MANY_QUESTS',
    'FORBIDDEN',
  ]);
});
