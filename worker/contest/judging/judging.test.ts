import { expect, it, vi } from 'vitest';
import { get, ok, patch, post, put, remove, rowsOf, statusOf } from '../../testing/api.ts';
import {
  codeOf,
  contestAt,
  guestAt,
  judgeAt,
  RUBRIC,
  score,
  teamAt,
} from '../../testing/records/contests.ts';
import { byTicket, doorVolunteerOf, registered } from '../../testing/records/events.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { person } from '../../testing/records/people.ts';
import { openSocket } from '../../testing/sockets.ts';

const resultsAt = async (event, as = event.lead, query = '') =>
  (await ok(get(`${event.path}/results${query}`, as))).results;
const run = (event, steps) => patch(`${event.path}/contest`, event.lead, steps);

async function teamsAt(event, ...names) {
  const teams = [];
  for (const name of names) teams.push(await teamAt(event, name));
  return teams;
}

// The worked example of docs/contests.md.
it('evens out a harsh judge and a kind one, and leaves out one who gives everyone the same', async () => {
  const event = await contestAt();
  const [ash, birch, cedar, damson] = await teamsAt(event, 'Ash', 'Birch', 'Cedar', 'Damson');
  const [harsh, kind, flat] = [await judgeAt(event), await judgeAt(event), await judgeAt(event)];
  for (const [judge, team, mark] of [
    [harsh, ash, 5],
    [harsh, birch, 3],
    [harsh, cedar, 1],
    [kind, birch, 10],
    [kind, cedar, 8],
    [kind, damson, 9],
    [flat, ash, 6],
    [flat, damson, 6],
  ])
    await ok(score(team, judge, mark));
  // The mean of all is 6. The spreads are √(8/3) and √(2/3), whose mean is √1.5, and so is one step from a judge's mean.
  expect(
    (await resultsAt(event)).map(({ name, place, normalised, rawMean }) => [
      name,
      place,
      normalised,
      rawMean,
    ]),
  ).toEqual([
    ['Ash', 1, 7.5, 5.5],
    ['Birch', 2, 6.75, 6.5],
    ['Damson', 3, 6, 7.5],
    ['Cedar', 4, 4.5, 4.5],
  ]);
});

it('weighs the rubric, keeps one score a judge, and lets teams tie', async () => {
  const event = await contestAt();
  const [one, two, unseen] = await teamsAt(event, 'One', 'Two', 'Unseen');
  const judge = await judgeAt(event);
  await ok(score(one, judge, 2));
  await ok(score(one, judge, 8, 4));
  await ok(score(two, judge, 7));
  expect(await resultsAt(event)).toMatchObject([
    { place: 1, rawMean: 7, normalised: 7, judges: 1 },
    { place: 1, rawMean: 7, normalised: 7 },
    { teamId: unseen.id, place: null, normalised: null },
  ]);
  for (const scores of [
    { idea: 11, craft: 1 },
    { idea: 5 },
    { idea: 5.5, craft: 1 },
    { idea: 5, craft: 5, charm: 5 },
  ])
    expect(await statusOf(put(`${one.path}/score`, judge, { scores }))).toBe(400);
  const change = (rubric) => put(`${event.path}/contest`, event.lead, { enabled: true, rubric });
  expect(await codeOf(change([{ id: 'other', label: 'Other' }, RUBRIC[1]]))).toBe(
    '409 CONTEST_UNDER_WAY',
  );
  await ok(change(RUBRIC.map((line) => ({ ...line, weight: 1 }))));
  expect((await resultsAt(event))[0].teamId).toBe(two.id);
});

it('breaks a tie by the raw mean, unless the tie has been published', async () => {
  const event = await contestAt();
  const [ash, birch] = await teamsAt(event, 'Ash', 'Birch');
  const [one, other] = [await judgeAt(event), await judgeAt(event)];
  for (const [judge, team, mark] of [
    [one, ash, 6],
    [one, birch, 5],
    [other, ash, 2],
    [other, birch, 10],
  ])
    await ok(score(team, judge, mark));
  const places = async () => (await resultsAt(event)).map(({ name, place }) => [name, place]);
  await ok(run(event, { isPublished: true }));
  expect(await places()).toEqual([
    ['Birch', 1],
    ['Ash', 2],
  ]);
  await rowsOf('update teams set place = 1 where id = ?', ash.id);
  expect(await places()).toEqual([
    ['Ash', 1],
    ['Birch', 1],
  ]);
});

it('names the groups of teams whose judges share none, until a judge links them', async () => {
  const event = await contestAt();
  const [ash, birch, cedar, damson] = await teamsAt(event, 'Ash', 'Birch', 'Cedar', 'Damson');
  const [one, other] = [await judgeAt(event), await judgeAt(event)];
  for (const [judge, team, mark] of [
    [one, ash, 10],
    [one, birch, 9],
    [other, cedar, 3],
    [other, damson, 2],
  ])
    await ok(score(team, judge, mark));
  const groups = async () => (await ok(get(`${event.path}/results`, event.lead))).separateGroups;
  expect((await groups()).map((ids) => ids.toSorted()).sort()).toEqual(
    [[ash.id, birch.id].sort(), [cedar.id, damson.id].sort()].sort(),
  );
  await ok(score(cedar, one, 4));
  expect(await groups()).toEqual([]);
});

it('rounds a score once, and says which places a reveal shows', async () => {
  const event = await contestAt({
    rubric: [
      { ...RUBRIC[0], weight: 36 },
      { ...RUBRIC[1], weight: 13 },
    ],
  });
  const [ash] = await teamsAt(event, 'Ash');
  // 330 / 49 is 6.7347.
  expect((await ok(score(ash, await judgeAt(event), 7, 6))).teamName).toBe('Ash');
  expect(await resultsAt(event)).toMatchObject([
    { normalised: 6.735, toTwoDecimals: { normalised: 6.73, rawMean: 6.73 } },
  ]);
  expect((await ok(run(event, { revealed: 2 }))).podium).toEqual([]);
  expect((await ok(run(event, { revealed: 3 }))).podium).toEqual([{ place: 1, name: 'Ash' }]);
});

it('lets nobody judge their own team, in either order, and names a judge only once they have scored', async () => {
  const event = await contestAt();
  const [own, other] = await teamsAt(event, 'Own', 'Other');
  expect(await codeOf(score(other, event.lead, 5))).toBe('403 NOT_A_JUDGE');
  expect(await codeOf(score(own, await judgeAt(event, own.founder), 10))).toBe('403 OWN_TEAM');

  await ok(post(`${event.path}/teams/join`, await guestAt(event), { code: own.joinCode }));
  await ok(post(`/registrations/${own.founder.registration.id}/cancel`, own.founder, {}));
  expect(await codeOf(score(own, own.founder, 10))).toBe('403 OWN_TEAM');
  expect((await ok(get(`${event.path}/judging`, own.founder))).teams).toMatchObject([
    { isOwn: true },
    { isOwn: false },
  ]);

  const judge = await person('GUEST');
  const { judge: asked } = await ok(
    post(`${event.path}/judges`, event.lead, { email: judge.email }),
  );
  expect([asked.name, asked.userId === judge.id, mailTo(judge.email).length]).toEqual([
    judge.email,
    false,
    1,
  ]);
  const elsewhere = await contestAt();
  expect(await statusOf(put(`${elsewhere.path}/judges/${asked.userId}`, elsewhere.lead))).toBe(404);
  await ok(score(other, judge, 10));
  expect((await ok(get(`${event.path}/judges`, event.lead))).judges).toContainEqual({
    userId: judge.id,
    name: judge.name,
    scored: 1,
  });
  const ticket = await byTicket(await registered(event, { email: judge.email }));
  expect(await codeOf(post(`${event.path}/teams/join`, ticket, { code: other.joinCode }))).toBe(
    '409 HAS_JUDGED',
  );

  await ok(remove(`${event.path}/judges/${judge.id}`, judge));
  expect([await codeOf(score(other, judge, 1)), (await resultsAt(event))[0].judges]).toEqual([
    '403 NOT_A_JUDGE',
    0,
  ]);
});

it('runs a round and a final, reveals place by place, and then gives feedback and a prize', async () => {
  const event = await contestAt();
  const member = await guestAt(event, 'ADVENTURER');
  const teams = [await teamAt(event, 'Ash', member), ...(await teamsAt(event, 'Birch', 'Cedar'))];
  const [ash, birch, cedar] = teams;
  const judge = await judgeAt(event);
  const screen = await openSocket(`${event.path}/contest/live`);
  const shows = (board) =>
    vi.waitFor(() => expect(screen.messages.at(-1)).toMatchObject(board), { timeout: 20_000 });

  await ok(run(event, { onStage: ash.id }));
  expect(await ok(get(`${event.path}/judging`, judge))).toMatchObject({
    contest: { onStage: ash.id },
    next: birch.id,
  });
  await shows({ onStage: { name: 'Ash' }, next: { name: 'Birch' }, podium: null });
  expect(await codeOf(run(event, { isPublished: true }))).toBe('409 NOT_SCORED');
  for (const [team, mark] of [
    [ash, 7],
    [birch, 9],
    [cedar, 3],
  ])
    await ok(score(team, judge, mark));
  await ok(run(event, { isRoundOpen: false }));
  expect(await codeOf(score(ash, judge, 10))).toBe('409 ROUND_CLOSED');

  await ok(post(`${event.path}/rounds`, event.lead, { best: 1 }));
  await ok(remove(`${event.path}/rounds/latest`, event.lead));
  await ok(post(`${event.path}/rounds`, event.lead, { best: 2 }));
  expect(await codeOf(score(cedar, judge, 10))).toBe('409 NOT_IN_ROUND');
  expect(await codeOf(score(ash, judge, 10, 10, { round: 1 }))).toBe('409 ROUND_CLOSED');
  await ok(score(ash, judge, 2, 2, { comment: 'Well done.' }));
  await ok(score(birch, judge, 1));
  expect(await codeOf(remove(`${event.path}/rounds/latest`, event.lead))).toBe('409 ROUND_SCORED');
  expect((await resultsAt(event, event.lead, '?round=1'))[0].name).toBe('Birch');

  await ok(run(event, { revealed: 1 }));
  await shows({ podium: [{ place: 3, name: 'Cedar' }] });
  expect(
    await codeOf(post(`${event.path}/teams/join`, await guestAt(event), { code: ash.joinCode })),
  ).toBe('409 RESULTS_PUBLISHED');
  for (const as of [member, judge, { token: '' }])
    expect(await statusOf(get(`${event.path}/results`, as))).toBe(403);
  expect(await ok(get(ash.path, member))).toMatchObject({
    feedback: null,
    isOnCard: null,
    team: { place: null },
  });

  await ok(run(event, { isPublished: true }));
  await ok(run(event, { isPublished: true }));
  expect((await ok(get(`${event.path}/results`))).results.map(({ name }) => name)).toEqual([
    'Ash',
    'Birch',
    'Cedar',
  ]);
  expect(mailTo(member.email).filter(({ subject }) => subject.includes('results'))).toHaveLength(1);
  const page = await get(ash.path, member);
  expect([page.body.feedback.judges.at(-1).comment, page.text.includes(judge.id)]).toEqual([
    'Well done.',
    false,
  ]);
  expect((await ok(get(ash.path, birch.founder))).feedback).toBeNull();
  expect(
    await codeOf(post(`${event.path}/teams/join`, await guestAt(event), { code: ash.joinCode })),
  ).toBe('409 RESULTS_PUBLISHED');
  await ok(put(`${event.path}/contest`, event.lead, { enabled: true, rubric: RUBRIC }));
  for (const calling of [
    patch(ash.path, member, { name: 'Rude' }),
    post(`${ash.path}/leave`, member),
  ])
    expect(await codeOf(calling)).toBe('409 RESULTS_PUBLISHED');

  const prizes = async () => (await ok(get(`/cards/${member.id}`, member))).card.prizes;
  expect(await prizes()).toEqual([]);
  await ok(put(`${ash.path}/card`, member, { shown: true }));
  expect(await prizes()).toMatchObject([
    { place: 1, teams: 3, event: 'Demo day', isLedByStaff: false },
  ]);
  await ok(run(event, { isRoundOpen: true }));
  expect(await prizes()).toEqual([]);
  await shows({ podium: null });
  await ok(put(`${event.path}/contest`, event.lead, { enabled: false }));
  await vi.waitFor(() => expect(screen.closedWith).toBe(4404), { timeout: 20_000 });
});

it('shows a draft to its judges and its door, until they leave', async () => {
  const event = await contestAt({}, { published: false });
  for (const [as, page, list] of [
    [await judgeAt(event), 'judging', 'judges'],
    [await doorVolunteerOf(event), 'door', 'roles'],
  ]) {
    await ok(get(`${event.path}/${page}`, as));
    const screen = await openSocket(`${event.path}/contest/live`, as);
    await vi.waitFor(() => expect(screen.messages).not.toEqual([]), { timeout: 20_000 });
    await ok(remove(`${event.path}/${list}/${as.id}`, as));
    expect(await statusOf(get(event.path, as))).toBe(404);
  }
});
