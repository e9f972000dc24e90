import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { MINUTE } from '../../platform/time.ts';
import {
  atOnce,
  get,
  ok,
  patch,
  post,
  put,
  remove,
  rowsOf,
  statusOf,
  tally,
  travel,
} from '../../testing/api.ts';
import { codeOf, contestAt, guestAt, teamAt } from '../../testing/records/contests.ts';
import { byTicket, registered } from '../../testing/records/events.ts';
import { freshEmail, person } from '../../testing/records/people.ts';
import { openSocket } from '../../testing/sockets.ts';

const marketOf = (event, as) => ok(get(`${event.path}/market`, as));
const invest = (team, as, amount, options) =>
  post(`${team.path}/investments`, as, { amount, comment: 'Go!' }, options);
const trade = (team, as, shares, limit) => post(`${team.path}/trades`, as, { shares, limit });
const sum = (values) => values.reduce((total, value) => total + value, 0);

async function marketAt(mode, purse, guests) {
  const event = await contestAt({ market: { mode, purse } });
  const teams = [await teamAt(event, 'Ash'), await teamAt(event, 'Birch')];
  return { event, teams, guests: await atOnce(guests, () => guestAt(event)) };
}

async function expectConserved(event, guests, purse) {
  const views = await Promise.all(guests.map((guest) => marketOf(event, guest)));
  for (const view of views) expect(view.purse).toBeGreaterThanOrEqual(0);
  expect(
    sum(views.map((view) => view.purse)) + sum(views[0].teams.map(({ raised }) => raised)),
  ).toBe(guests.length * purse);
  return views;
}

it('overdraws no purse under 50 investments at once, and ranks teams by what they raise', async () => {
  const { event, teams, guests } = await marketAt('FUNDING', 100, 2);
  const answers = await atOnce(50, (index) => invest(teams[1], guests[index % 2], 30));
  expect(tally(answers)).toEqual({ 201: 6, 409: 44 });
  const [view] = await expectConserved(event, guests, 100);
  expect(view).toMatchObject({
    purse: 10,
    teams: [{ id: teams[1].id, raised: 180, price: null }, { raised: 0 }],
  });
  expect(await rowsOf('select 1 from ledger_entries')).toEqual([]);

  const once = { headers: { 'Idempotency-Key': 'one' } };
  for (let count = 0; count < 2; count++)
    expect((await ok(invest(teams[0], guests[0], 4, once))).purse).toBe(6);
  const resize = (market) => put(`${event.path}/contest`, event.lead, { enabled: true, market });
  for (const market of [
    { mode: 'FUNDING', purse: 50 },
    { mode: 'EXCHANGE', purse: 100 },
  ])
    expect(await statusOf(resize(market))).toBe(409);
  await ok(remove(teams[1].path, event.lead));
  expect((await expectConserved(event, guests, 100)).map(({ purse }) => purse)).toEqual([96, 100]);
});

it('conserves play money under 50 trades at once, with each price on its line', async () => {
  const { event, teams, guests } = await marketAt('EXCHANGE', 400, 5);
  const answers = await atOnce(50, (index) =>
    trade(teams[index % 2], guests[index % 5], index % 3 === 2 ? -4 : 3),
  );
  expect(Object.keys(tally(answers))).toEqual(['201', '409']);
  const views = await expectConserved(event, guests, 400);
  for (const { id, price, raised } of views[0].teams) {
    const held = sum(views.map((view) => view.teams.find((team) => team.id === id).shares));
    expect([price, raised]).toEqual([10 + 2 * held, (held * (10 + price)) / 2]);
  }
  const paid = answers.filter(({ status }) => status === 201).map(({ body }) => body.cost);
  expect(sum(paid)).toBe(sum(views[0].teams.map(({ raised }) => raised)));
});

it("gains nothing by any sequence of one's own trades", async () => {
  const {
    event,
    teams,
    guests: [other, trader],
  } = await marketAt('EXCHANGE', 1000, 2);
  await ok(trade(teams[0], other, 7));
  const step = fc.tuple(
    fc.constantFrom(...teams),
    fc.integer({ min: -12, max: 12 }).filter(Boolean),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 8 }), async (steps) => {
      for (const [team, shares] of steps) {
        const { status, body } = await trade(team, trader, shares);
        if (status !== 409)
          expect(body.purse + sum(body.teams.map(({ value }) => value))).toBe(1000);
      }
      for (const { id, shares } of (await marketOf(event, trader)).teams)
        if (shares > 0)
          await ok(
            trade(
              teams.find((team) => team.id === id),
              trader,
              -shares,
            ),
          );
      expect((await marketOf(event, trader)).purse).toBe(1000);
    }),
    { seed: 18, numRuns: 15 },
  );
});

it('pays the mean price, keeps to a limit, and ranks traders by what they could sell for', async () => {
  const {
    event,
    teams: [ash],
    guests: [early, late],
  } = await marketAt('EXCHANGE', 1000, 2);
  const screen = await openSocket(`${event.path}/contest/live`);
  expect(await ok(trade(ash, early, 5, 10))).toMatchObject({ cost: 75, purse: 925 });
  expect(await codeOf(trade(ash, late, 5, 10))).toBe('409 PRICE_MOVED');
  expect((await ok(trade(ash, late, 5, 20))).cost).toBe(125);
  expect(await codeOf(trade(ash, early, -5, 31))).toBe('409 PRICE_MOVED');
  expect(await codeOf(trade(ash, early, -6))).toBe('409 TOO_FEW_SHARES');
  await ok(patch('/profiles/user', late, { onWall: false }));
  const traders = [
    { name: early.name, holdings: 125, worth: 1050 },
    { name: 'Anonymous', holdings: 125, worth: 1000 },
  ];
  expect(await marketOf(event)).toMatchObject({ purse: 0, traders });
  await vi.waitFor(
    () =>
      expect(screen.messages.at(-1)).toMatchObject({
        teams: [{ level: 30 }, { level: 10 }],
        market: {
          moves: [
            [0, 10],
            [0, 10],
          ],
          traders,
        },
      }),
    { timeout: 20_000 },
  );

  await ok(patch(`/registrations/${late.registration.id}`, event.lead, { email: freshEmail() }));
  expect((await marketOf(event)).traders).toEqual(traders);

  await ok(remove(ash.path, event.lead));
  expect(await statusOf(trade(ash, early, 1))).toBe(404);
  expect((await ok(trade(ash, early, -5, 30))).purse).toBe(1050);
});

it('lets nobody back their own team, or have a second purse by their ticket', async () => {
  const {
    event,
    teams: [ash, birch],
    guests: [guest],
  } = await marketAt('FUNDING', 100, 1);
  expect(await codeOf(invest(ash, ash.founder, 1))).toBe('403 OWN_TEAM');
  expect(await codeOf(invest(ash, event.lead, 1))).toBe('403 NOT_ATTENDING');
  expect(await codeOf(trade(ash, guest, 1))).toBe('409 WRONG_MARKET');
  await ok(invest(ash, guest, 100));
  expect(await codeOf(invest(birch, guest, 1))).toBe('409 PURSE_TOO_SMALL');
  expect(await codeOf(post(`/tickets/${guest.registration.ticket}/session`))).toBe(
    '409 TICKET_IN_ACCOUNT',
  );
  expect(await codeOf(post(`${event.path}/teams/join`, guest, { code: ash.joinCode }))).toBe(
    '409 HAS_BACKED',
  );
  expect((await ok(get('/users/self/export', guest))).trades).toMatchObject([
    { team: 'Ash', cost: 100, comment: 'Go!' },
  ]);

  await ok(
    put(`${event.path}/contest`, event.lead, {
      enabled: true,
      market: { mode: 'FUNDING', purse: 100, needsCheckIn: true },
    }),
  );
  expect(await codeOf(invest(birch, ash.founder, 1))).toBe('403 NOT_CHECKED_IN');
  await ok(post(`${event.path}/check-in`, event.lead, { ticket: ash.founder.registration.ticket }));
  await ok(patch(`${event.path}/contest`, event.lead, { isMarketOpen: false }));
  expect(await codeOf(invest(birch, ash.founder, 1))).toBe('409 MARKET_CLOSED');
});

it("takes the team and the purse from whoever registered a member's address, once that member takes part", async () => {
  const {
    event,
    teams: [ash],
  } = await marketAt('FUNDING', 100, 0);
  const member = await person('ADVENTURER');
  const stranger = await byTicket(await registered(event, { email: member.email }));
  const team = await teamAt(event, 'Mine', member);
  expect(await codeOf(invest(ash, stranger, 100))).toBe('403 NOT_ATTENDING');
  expect(await statusOf(patch(team.path, stranger, { name: 'Taken' }))).toBe(403);
  expect((await get(team.path, stranger)).text).not.toContain(team.joinCode);
  await ok(invest(ash, member, 30));
  expect(await marketOf(event, stranger)).toMatchObject({
    purse: 0,
    teams: [{ spent: 0 }, {}, {}],
  });
});

it('gives no fresh purse for cancelling and registering again', async () => {
  const {
    event,
    teams: [ash],
    guests: [guest],
  } = await marketAt('FUNDING', 100, 1);
  await ok(invest(ash, guest, 70));
  await ok(post(`/registrations/${guest.registration.id}/cancel`, guest, {}));
  await registered(event, {}, guest);
  expect((await marketOf(event, guest)).purse).toBe(30);
  expect(await codeOf(post(`${event.path}/teams/join`, guest, { code: ash.joinCode }))).toBe(
    '409 HAS_BACKED',
  );
});

it('lets nobody back a team that they have left, unless they had only just joined it', async () => {
  const {
    event,
    teams: [ash],
    guests: [mistaken, mate],
  } = await marketAt('FUNDING', 100, 2);
  const join = (as) => ok(post(`${event.path}/teams/join`, as, { code: ash.joinCode }));
  const leave = (as) => ok(post(`${ash.path}/leave`, as));
  for (const as of [mistaken, mate]) await join(as);
  for (const as of [mistaken, ash.founder]) await leave(as);
  await ok(invest(ash, mistaken, 1));
  travel(11 * MINUTE);
  for (const step of [leave, join, leave]) await step(mate);
  await ok(post(`/registrations/${mate.registration.id}/cancel`, mate, {}));
  await registered(event, {}, mate);
  for (const as of [ash.founder, mate])
    expect(await codeOf(invest(ash, as, 1))).toBe('403 OWN_TEAM');

  expect((await ok(get('/users/self/export', mate))).teams).toMatchObject([
    { name: 'Ash', hasLeft: true },
  ]);
  await ok(remove('/users/self', mate));
  expect(
    await rowsOf('select registration_id as id from team_entries where team_id = ?', ash.id),
  ).toEqual([{ id: ash.founder.registration.id }]);
});
