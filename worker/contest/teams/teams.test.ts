import { expect, it } from 'vitest';
import { atOnce, get, ok, patch, post, put, remove, statusOf, tally } from '../../testing/api.ts';
import { codeOf, contestAt, guestAt, teamAt } from '../../testing/records/contests.ts';
import { hosted, PNG, readEvent } from '../../testing/records/events.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';

const join = (event, as, { joinCode }) => post(`${event.path}/teams/join`, as, { code: joinCode });
const teamsOf = async (event, as) => (await ok(get(`${event.path}/teams`, as))).teams;

it('is off until an organiser turns it on, and hides again without losing anything', async () => {
  const event = await hosted();
  const guest = await guestAt(event);
  expect([
    await statusOf(post(`${event.path}/teams`, guest, { name: 'Early' })),
    (await readEvent(event)).contest,
  ]).toEqual([404, undefined]);
  await ok(put(`${event.path}/contest`, event.lead, { enabled: true, teamSize: 2 }));
  await teamAt(event, 'One', guest);
  await ok(put(`${event.path}/contest`, event.lead, { enabled: false }));
  for (const path of ['teams', 'results', 'market'])
    expect(await statusOf(get(`${event.path}/${path}`, event.lead))).toBe(404);
  expect(
    (await ok(put(`${event.path}/contest`, event.lead, { enabled: true }))).contest.teamSize,
  ).toBe(2);
  expect(await teamsOf(event)).toHaveLength(1);
});

it('holds the size, and one team a person, under races', async () => {
  const event = await contestAt();
  const team = await teamAt(event, 'Popular');
  const guests = await atOnce(8, () => guestAt(event));
  expect(tally(await atOnce(8, (index) => join(event, guests[index], team)))).toEqual({
    200: 2,
    409: 6,
  });
  expect(
    await codeOf(put(`${event.path}/contest`, event.lead, { enabled: true, teamSize: 2 })),
  ).toBe('409 CONTEST_UNDER_WAY');

  const eager = await guestAt(event);
  expect(
    tally(
      await atOnce(6, (index) => post(`${event.path}/teams`, eager, { name: `Mine ${index}` })),
    ),
  ).toEqual({ 201: 1, 409: 5 });
  expect((await teamsOf(event)).map(({ size }) => size)).toEqual([3, 1]);
});

it('is for those with a place, and loses whoever cancels', async () => {
  const event = await contestAt({}, { capacity: 2 });
  const [team, mate, waiting] = [
    await teamAt(event, 'Café'),
    await guestAt(event),
    await guestAt(event),
  ];
  for (const as of [waiting, event.lead])
    expect(await codeOf(join(event, as, team))).toBe('403 NOT_ATTENDING');
  expect(await codeOf(post(`${event.path}/teams`, mate, { name: 'CAFE' }))).toBe('409 NAME_TAKEN');
  expect(await statusOf(join(event, mate, { joinCode: 'nonsense' }))).toBe(404);
  await ok(join(event, mate, { joinCode: team.joinCode.toLowerCase().replace(/.{4}/, '$& ') }));
  await ok(post(`/registrations/${mate.registration.id}/cancel`, mate, {}));
  expect(await statusOf(patch(team.path, mate, { pitch: 'Still mine?' }))).toBe(403);
  await teamAt(event, 'Solo', waiting);
  await ok(post(`/registrations/${waiting.registration.id}/cancel`, waiting, {}));
  await ok(post(`${team.path}/leave`, team.founder));
  expect(await teamsOf(event)).toEqual([]);
});

it('has a public project page, without names or the code, that members and organisers edit', async () => {
  const event = await contestAt();
  const [team, other] = [await teamAt(event, 'Tide'), await guestAt(event)];
  const page = { pitch: 'It tells the tide.', links: ['https://code.example/tide'] };
  await ok(patch(team.path, team.founder, page));
  const { imageUrl } = (
    await ok(
      put(`${team.path}/image`, team.founder, PNG, { headers: { 'Content-Type': 'image/png' } }),
    )
  ).team;
  expect(await statusOf(patch(team.path, team.founder, { links: ['javascript:alert(1)'] }))).toBe(
    400,
  );
  expect(await statusOf(patch(team.path, team.founder, { prize: 'Best' }))).toBe(403);
  const [[seen], [byGuest]] = [await teamsOf(event), await teamsOf(event, other)];
  expect(seen).toMatchObject({ ...page, imageUrl, members: [] });
  expect([byGuest.members, byGuest.joinCode, seen.joinCode]).toEqual([
    [team.founder.name],
    undefined,
    undefined,
  ]);

  await ok(patch(team.path, team.founder, { renewCode: true }));
  expect(await statusOf(join(event, other, team))).toBe(404);
  expect(await statusOf(remove(team.path, team.founder))).toBe(403);
  await ok(remove(team.path, event.lead));
  expect([await teamsOf(event), await statusOf(get(imageUrl.replace('/api', '')))]).toEqual([
    [],
    404,
  ]);
  expect(mailTo(team.founder.email).at(-1).subject).toContain('out of the contest');
});

it('lets an organiser take one member out, who cannot come back by the old code', async () => {
  const event = await contestAt();
  const [team, intruder] = [await teamAt(event, 'Ash'), await guestAt(event)];
  await ok(join(event, intruder, team));
  const member = `${team.path}/members/${intruder.registration.id}`;
  expect([
    (await ok(get(team.path, team.founder))).members,
    await statusOf(remove(member, team.founder)),
  ]).toEqual([null, 403]);
  await ok(remove(member, event.lead));
  expect((await ok(get(team.path, event.lead))).members).toEqual([
    { registrationId: team.founder.registration.id, name: team.founder.name },
  ]);
  expect(mailTo(intruder.email).at(-1).subject).toContain('out of your team');
  expect(await statusOf(join(event, intruder, team))).toBe(404);
});
