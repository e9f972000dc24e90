import { expect, it } from 'vitest';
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
} from '../testing/api.ts';
import { codeOf } from '../testing/records/contests.ts';
import { acceptRole, hosted, readEvent, registered } from '../testing/records/events.ts';
import { mailTo, tokenMailedTo } from '../testing/stand-ins/mailbox.ts';
import { turnOnPayments } from '../testing/records/money.ts';
import { freshEmail, PASSWORD, person } from '../testing/records/people.ts';

const NAME = 'Rosalind Realname';

async function invited() {
  const [event, victim] = [await hosted(), await person('GUEST', { name: NAME })];
  const answer = await post(`${event.path}/assistants`, event.lead, { email: victim.email });
  return { event, victim, answer, standIn: answer.body.role.userId };
}

const seenByHost = async (event) =>
  (
    await Promise.all(
      [
        `${event.path}/roles?limit=1`,
        `${event.path}/roles`,
        event.path,
        `${event.path}/companion`,
        '/notifications',
      ].map((path) => get(path, event.lead)),
    )
  )
    .map(({ text }) => text)
    .join();

it('shows a host neither the name nor the id behind an address', async () => {
  const { event, victim, answer, standIn } = await invited();
  expect(answer).toMatchObject({
    status: 200,
    body: { role: { name: victim.email, role: 'ASSISTANT' } },
  });
  const demoted = await put(`${event.path}/roles/${standIn}`, event.lead, { role: 'PARTICIPANT' });
  expect(demoted.body.role).toEqual({
    userId: standIn,
    name: victim.email,
    role: 'PARTICIPANT',
    offered: 'PARTICIPANT',
  });
  const other = await hosted({}, event.lead);
  expect(await statusOf(put(`${other.path}/roles/${standIn}`, event.lead, { role: 'DOOR' }))).toBe(
    404,
  );
  const seen = answer.text + (await seenByHost(event));
  expect([seen.includes(NAME), seen.includes(victim.id)]).toEqual([false, false]);
});

it('shows no name behind an id', async () => {
  const [event, victim] = [await hosted(), await person('GUEST', { name: NAME })];
  const { text } = await put(`${event.path}/roles/${victim.id}`, event.lead, { role: 'ASSISTANT' });
  expect(text + (await seenByHost(event))).not.toContain(NAME);
});

it('takes a registration that someone else made for no tie, until its holder takes it up', async () => {
  const [event, victim] = [await hosted(), await person('GUEST', { name: NAME })];
  for (const as of [victim, event.lead])
    await ok(patch('/profiles/user', as, { skills: ['Rust'] }));
  await registered(event, { email: victim.email });
  expect(await seenByHost(event)).not.toContain(NAME);
  expect(
    (await ok(post(`${event.path}/assistants`, event.lead, { email: victim.email }))).role.name,
  ).toBe(victim.email);
  await ok(get(`${event.path}/companion`, victim));
  expect(
    (await ok(post(`${event.path}/assistants`, event.lead, { email: victim.email }))).role,
  ).toEqual({ userId: victim.id, name: NAME, role: 'ASSISTANT', offered: null });
});

it('makes nobody a host, nor keeps them from leaving, until they accept', async () => {
  const { event, victim, standIn } = await invited();
  await ok(post(`${event.path}/lead`, event.lead, { userId: standIn }));
  expect((await ok(get(event.path))).event.leadName).toBe(event.lead.name);
  await ok(remove('/users/self', victim));
  expect((await ok(get(`${event.path}/roles`, event.lead))).roles).toMatchObject([
    { userId: event.lead.id, role: 'LEAD' },
  ]);
});

it('passes the lead to the first who accepts it', async () => {
  const event = await hosted({ published: false });
  const heirs = [await person('GUEST'), await person('GUEST')];
  for (const { id } of heirs) await ok(post(`${event.path}/lead`, event.lead, { userId: id }));
  const offers = await Promise.all(heirs.map(async (heir) => (await readEvent(event, heir)).offer));
  const answers = await atOnce(2, (index) =>
    post(`/offers/${offers[index].id}/accept`, heirs[index]),
  );
  expect(tally(answers)).toEqual({ 200: 1, 404: 1 });
  const heir = heirs[answers.findIndex(({ status }) => status === 200)];
  expect((await ok(get(`${event.path}/roles`, heir))).roles).toEqual([
    { userId: heir.id, name: heir.name, role: 'LEAD', offered: null },
    { userId: event.lead.id, name: event.lead.name, role: 'ASSISTANT', offered: null },
  ]);
});

it('is declined, withdrawn or given up, and its powers go with it', async () => {
  const endings = [
    ({ victim, standIn }) => post(`/offers/${standIn}/decline`, victim),
    ({ event, standIn }) => remove(`${event.path}/roles/${standIn}`, event.lead),
    ({ event, victim }) =>
      acceptRole(event, victim).then(() => remove(`${event.path}/roles/${victim.id}`, victim)),
  ];
  for (const end of endings) {
    const offer = await invited();
    const { event, victim, standIn } = offer;
    await ok(get(`/registrations?${event.query}`, victim));
    expect(await statusOf(post(`/offers/${standIn}/accept`, event.lead))).toBe(404);
    await ok(end(offer));
    expect(await statusOf(get(`/registrations?${event.query}`, victim))).toBe(403);
    expect(await statusOf(post(`/offers/${standIn}/accept`, victim))).toBe(404);
  }
});

it('passes the lead of a priced event to staff alone', async () => {
  const admin = await turnOnPayments();
  const [event, heir] = [await hosted({}, admin), await person('GUEST')];
  const handTo = ({ id }) => post(`${event.path}/lead`, admin, { userId: id });
  await ok(handTo(heir));
  await ok(patch(event.path, admin, { price: 4000 }));
  const { offer } = await readEvent(event, heir);
  expect([
    await codeOf(handTo(heir)),
    await codeOf(post(`/offers/${offer.id}/accept`, heir)),
  ]).toEqual(Array(2).fill('409 EVENT_PRICED'));
  const reviewer = await person('REVIEWER');
  await ok(handTo(reviewer));
  await acceptRole(event, reviewer);
});

async function invitedByMail(role) {
  const [event, email] = [await hosted(), freshEmail()];
  const invitation = await ok(post(`${event.path}/assistants`, event.lead, { email, role }));
  expect(invitation.role).toMatchObject({ name: email, role, offered: role });
  return { event, email, id: invitation.role.userId, token: tokenMailedTo(email) };
}

const teamOf = async (event) =>
  (await ok(get(`${event.path}/roles`, event.lead))).roles
    .slice(1)
    .map(({ name, role, offered }) => [name, role, offered]);

const standIns = () => rowsOf("select id from users where email like '%@offer.invalid'");

it('invites a helper with no account, who accepts by choosing a password', async () => {
  const { event, email, id, token } = await invitedByMail('DOOR');
  expect(mailTo(email).at(-1).subject).toContain('invites you to be a door volunteer');
  expect(await teamOf(event)).toEqual([[email, 'DOOR', 'DOOR']]);
  expect((await ok(get(`/offers/${id}?token=${token}`))).offer).toMatchObject({
    email,
    hasAccount: false,
  });
  expect(await codeOf(post(`${event.path}/lead`, event.lead, { userId: id }))).toBe(
    '409 NOT_ACCEPTED',
  );

  const helper = await ok(
    post('/auth/password', undefined, { token, name: NAME, password: PASSWORD }),
  );
  expect(helper.user).toMatchObject({ email, role: 'GUEST', emailVerified: true });
  expect(await teamOf(event)).toEqual([[NAME, 'DOOR', null]]);
  expect(await statusOf(get(`${event.path}/door`, helper))).toBe(200);
  expect(await standIns()).toEqual([]);
});

it('leaves the address free to sign up with, and takes the mailed token from that account', async () => {
  const { event, email, id, token } = await invitedByMail('ASSISTANT');
  const helper = await ok(
    post('/auth/register', undefined, { name: NAME, email, password: PASSWORD }),
  );
  expect(await statusOf(get(`${event.path}/door`, helper))).toBe(403);
  expect(await statusOf(post(`/offers/${id}/accept`, helper))).toBe(404);
  await ok(post(`/offers/${id}/accept?token=${token}`, helper));
  expect(await teamOf(event)).toEqual([[NAME, 'ASSISTANT', null]]);
});

it('ends a mailed invitation that is declined, withdrawn, or whose event is deleted', async () => {
  for (const end of [
    ({ id, token }) => post(`/offers/${id}/decline?token=${token}`),
    ({ event, id }) => remove(`${event.path}/roles/${id}`, event.lead),
    ({ event }) => remove(event.path, event.lead),
  ]) {
    const invitation = await invitedByMail('ASSISTANT');
    await ok(end(invitation));
    const { token } = invitation;
    expect(await codeOf(post('/auth/password', undefined, { token, password: PASSWORD }))).toBe(
      '400 DEAD_LINK',
    );
    expect(await standIns()).toEqual([]);
  }
});
