import { expect, it } from 'vitest';
import { HOUR } from '../../platform/time.ts';
import {
  atOnce,
  get,
  ok,
  patch,
  post,
  put,
  remove,
  rowsOf,
  runCron,
  statusOf,
  travel,
} from '../../testing/api.ts';
import { codeOf, guestAt } from '../../testing/records/contests.ts';
import { byTicket, hosted, PNG, registered } from '../../testing/records/events.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { attendee, scan } from '../../testing/records/mingling.ts';
import { freshEmail, PASSWORD, person } from '../../testing/records/people.ts';

const companionOf = (event, as) => ok(get(`${event.path}/companion`, as));
const namesMetBy = async (event, as) =>
  (await companionOf(event, as)).connections.map(({ name }) => name);
const keep = ({ ticket }, as) => post(`/tickets/${ticket}/keep`, as);

/** Someone who opened the companion with their ticket, and then with the account at its address. */
async function withTwoIdentities(event) {
  const account = await person('GUEST');
  const guest = await byTicket(await registered(event, { email: account.email }));
  await companionOf(event, account);
  return { account, guest };
}

it('opens the companion under the name on the ticket, as one person however often and at once', async () => {
  const event = await hosted();
  const registration = await registered(event, { name: 'Ann Ticket' });
  const sessions = await atOnce(3, () =>
    ok(post(`/tickets/${registration.ticket}/session`, undefined, undefined, { unbudgeted: true })),
  );
  const met = await attendee(event, { name: 'Bob Account' });
  await ok(scan(event, sessions[0], met));
  for (const session of sessions)
    expect(await companionOf(event, session)).toMatchObject({
      attends: true,
      profile: { name: 'Ann Ticket' },
      connectionCount: 1,
    });
  expect(await namesMetBy(event, met)).toEqual(['Ann Ticket']);
  expect(
    (await ok(get(`${event.path}/standings`, event.lead))).standings.map(({ email }) => email),
  ).toContain(registration.email);
  expect((await ok(get('/admin/users?q=Ann+Ticket', await person('ADMIN')))).users).toEqual([]);
});

it("gives whoever registers a member's address nothing of that member's", async () => {
  const [before, event] = [await hosted(), await hosted()];
  const member = await attendee(before, { name: 'Real Member', headline: 'Private' });
  await ok(scan(before, member, await attendee(before)));
  const impostor = await byTicket(
    await registered(event, { name: 'Impostor', email: member.email }),
  );

  const { profile } = await ok(patch('/profiles/user', impostor, { headline: 'Changed' }));
  expect([profile.name, profile.profileId === member.profileId]).toEqual(['Impostor', false]);
  await ok(scan(event, impostor, await attendee(event, { name: 'Met by the impostor' })));
  expect((await ok(get('/interactions/journal', impostor))).connections).toHaveLength(1);
  expect(await codeOf(get('/users/self', impostor))).toBe('403 TICKET_ONLY');
  expect(
    await statusOf(
      get(
        `/interactions/code?code=${member.connectCode}`,
        await byTicket(await registered(await hosted())),
      ),
    ),
  ).toBe(404);

  expect(await companionOf(event, member)).toMatchObject({
    profile: { headline: 'Private' },
    connectionCount: 0,
    hasTicketJournal: true,
  });
  expect(await codeOf(keep(impostor, await person('GUEST')))).toBe('409 ALREADY_KEPT');
  const { email } = await person('GUEST');
  expect(await codeOf(keep(await registered(event, { email }), await person('GUEST')))).toBe(
    '409 ALREADY_KEPT',
  );
  expect((await companionOf(event, impostor)).profile.name).toBe('Impostor');
});

it('opens nothing without a place, and ends with the place', async () => {
  const event = await hosted({ capacity: 1 });
  const [seated, waiting] = [await byTicket(await registered(event)), await registered(event)];
  expect(await codeOf(post(`/tickets/${waiting.ticket}/session`))).toBe('403 NOT_ATTENDING');
  expect(await statusOf(post('/tickets/nothing/session'))).toBe(404);
  await ok(post(`${event.path}/check-in`, event.lead, { ticket: seated.ticket }));
  expect((await companionOf(event, seated)).attends).toBe(true);
  await ok(post(`/registrations/${seated.id}/cancel`, event.lead, {}));
  expect(await statusOf(get(`${event.path}/companion`, seated))).toBe(401);
  await ok(patch(event.path, event.lead, { published: false }));
  expect(await codeOf(post(`/tickets/${waiting.ticket}/session`))).toBe('409 NOT_PUBLISHED');
});

it('becomes an account that keeps its profile, connections, notes and badges', async () => {
  const event = await hosted();
  const guest = await byTicket(await registered(event, { name: 'Ann Ticket' }));
  const met = await attendee(event, { name: 'Bob' });
  await ok(patch('/profiles/user', guest, { headline: 'Hello' }));
  const { connection } = await ok(scan(event, guest, met));
  await ok(patch(`/interactions/${connection.id}`, guest, { note: 'Knows SQL' }));

  const account = await ok(
    post('/auth/register', undefined, {
      name: 'Ann Account',
      email: freshEmail(),
      password: PASSWORD,
    }),
  );
  expect((await ok(get(`/tickets/${guest.ticket}`, account))).canKeep).toBe(true);
  await ok(keep(guest, account));
  expect(mailTo(guest.email).at(-1).subject).toContain('moved into an account');
  expect(await companionOf(event, account)).toMatchObject({
    attends: true,
    hasTicketJournal: false,
    profile: { headline: 'Hello' },
    connections: [{ name: 'Bob', note: 'Knows SQL' }],
    progress: { new_connections_5: { progress: 1 } },
  });
  expect(await namesMetBy(event, met)).toEqual(['Ann Account']);
  expect(await statusOf(get(`${event.path}/companion`, guest))).toBe(401);
  expect(await rowsOf('pragma foreign_key_check')).toEqual([]);
});

it('joins what an account and its ticket both met, once each', async () => {
  const event = await hosted();
  const { account, guest } = await withTwoIdentities(event);
  const [both, one, two] = [
    await attendee(event, { name: 'Both' }),
    await attendee(event, { name: 'One' }),
    await attendee(event, { name: 'Two' }),
  ];
  for (const [as, note] of [
    [account, 'first'],
    [guest, 'second'],
  ])
    await ok(
      patch(`/interactions/${(await ok(scan(event, as, both))).connection.id}`, as, { note }),
    );
  for (const other of [one, two, (await companionOf(event, account)).profile])
    await ok(scan(event, guest, other));

  await ok(keep(guest, account));
  const { connections, progress } = await companionOf(event, account);
  expect(connections.map(({ name, note }) => [name, note])).toEqual([
    ['Two', null],
    ['One', null],
    ['Both', 'first\nsecond'],
  ]);
  expect(progress.new_connections_5.progress).toBe(4);
  expect(await namesMetBy(event, both)).toEqual([account.name]);
  expect((await ok(get(`/interactions/wall?${event.query}`))).links).toHaveLength(3);
});

it("loses its name and its session when its holder's account is deleted", async () => {
  const event = await hosted();
  const [{ account, guest }, met] = [await withTwoIdentities(event), await attendee(event)];
  await ok(patch('/profiles/user', guest, { name: 'Secret Name' }));
  await ok(scan(event, guest, met));
  await ok(remove('/users/self', account));
  expect(await namesMetBy(event, met)).toEqual(['Former member']);
  expect(await statusOf(get('/profiles/user', guest))).toBe(401);
});

it("fills an account's empty profile from its ticket's, and keeps the account's own fields", async () => {
  const event = await hosted();
  const { account, guest } = await withTwoIdentities(event);
  const fields = { headline: 'Hello', year: 2, skills: ['SQL'], links: ['https://ann.example/'] };
  await ok(
    patch('/profiles/user', guest, {
      ...fields,
      major: 'Art',
      visibility: { avatar: true, headline: true },
      sharesQuiz: true,
    }),
  );
  const upload = { headers: { 'Content-Type': 'image/png' } };
  const { avatar } = (await ok(put('/profiles/user/avatar', guest, PNG, upload))).profile;
  await ok(patch('/profiles/user', account, { major: 'Physics' }));

  await ok(keep(guest, account));
  expect((await companionOf(event, account)).profile).toMatchObject({
    ...fields,
    avatar,
    major: 'Physics',
    visibility: { avatar: true, headline: true, major: false, skills: true },
    sharesQuiz: true,
  });
  travel(2 * HOUR);
  await runCron();
  expect(await statusOf(get(avatar.replace(/^.*\/api/, '')))).toBe(200);
});

it.each(['guest', 'account'])('keeps the more private choices, made as the %s', async (shy) => {
  const event = await hosted();
  const both = await withTwoIdentities(event);
  const choosing = (isOn) => ({
    onWall: isOn,
    public: isOn,
    sharesQuiz: isOn,
    visibility: { major: isOn, skills: isOn },
  });
  for (const [side, as] of Object.entries(both))
    await ok(
      patch(
        '/profiles/user',
        as,
        side === shy ? choosing(false) : { ...choosing(true), major: 'Art' },
      ),
    );
  await ok(scan(event, both.guest, await attendee(event, { name: 'Bob' })));

  await ok(keep(both.guest, both.account));
  expect((await companionOf(event, both.account)).profile).toMatchObject(choosing(false));
  const { nodes } = await ok(get(`/interactions/wall?${event.query}`));
  expect(nodes.map(({ name }) => name)).toEqual(['Anonymous', 'Bob']);
});

it('stays hidden in the account if staff have hidden its profile', async () => {
  const event = await hosted();
  const { account, guest } = await withTwoIdentities(event);
  const { profile } = await ok(patch('/profiles/user', guest, { headline: 'Rude' }));
  await ok(post(`/profiles/${profile.profileId}/hide`, await person('ADMIN'), { reason: 'Rude' }));
  await ok(keep(guest, account));
  expect((await companionOf(event, account)).profile.hiddenReason).toBe('Rude');
});

it('opens for staff who have yet to set up a required second step, as it does for anyone', async () => {
  const [{ ticket }, reviewer] = [await registered(await hosted()), await person('REVIEWER')];
  await rowsOf('insert or replace into guild (id, staff_two_step) values (1, 1)');
  const status = await statusOf(post(`/tickets/${ticket}/session`, reviewer));
  await rowsOf('delete from guild');
  expect(status).toBe(201);
});

it('asks for a sign-in once it is in an account, however it came there', async () => {
  const event = await hosted();
  const kept = await byTicket(await registered(event));
  await ok(keep(kept, await person('GUEST')));
  const { guest: takenUp } = await withTwoIdentities(event);
  for (const { ticket } of [kept, takenUp, (await guestAt(event)).registration]) {
    expect(await codeOf(post(`/tickets/${ticket}/session`))).toBe('409 TICKET_IN_ACCOUNT');
    expect((await ok(get(`/tickets/${ticket}`))).isInAccount).toBe(true);
  }
});
