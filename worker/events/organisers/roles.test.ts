import { expect, it } from 'vitest';
import { DAY } from '../../platform/time.ts';
import {
  call,
  get,
  ok,
  patch,
  post,
  put,
  remove,
  rowsOf,
  statusOf,
  tally,
} from '../../testing/api.ts';
import {
  acceptRole,
  assistantOf,
  everyPage,
  fromNow,
  hosted,
  PNG,
  readEvent,
  registered,
} from '../../testing/records/events.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { person } from '../../testing/records/people.ts';

const rolesOf = async (event, as = event.lead) =>
  (await everyPage(`${event.path}/roles?limit=2`, as, 'roles')).map(({ userId, role }) => [
    userId,
    role,
  ]);
const setRole = (event, as, { id }, role) => put(`${event.path}/roles/${id}`, as, { role });
const handOverLead = (event, as, { id }) => post(`${event.path}/lead`, as, { userId: id });

it.each([
  ['a participant', []],
  ['a reviewer', []],
  ['an assistant', ['organising']],
  ['the lead', ['organising', 'leading']],
  ['an admin', ['organising', 'leading']],
])('lets %s do %o', async (who, allowed) => {
  const event = await hosted({ requiresApproval: true });
  const other = await person('GUEST');
  const as = await {
    'a participant': () => person('GUEST'),
    'a reviewer': () => person('REVIEWER'),
    'an assistant': () => assistantOf(event),
    'the lead': () => event.lead,
    'an admin': () => person('ADMIN'),
  }[who]();
  if (who === 'a participant') await ok(setRole(event, event.lead, as, 'PARTICIPANT'));
  const guest = await registered(event);
  const deeds = {
    organising: [
      ['PATCH', event.path, { name: 'New' }],
      ['PUT', `${event.path}/location`, { name: 'Hall' }],
      ['PUT', `${event.path}/image`, PNG],
      ['GET', `${event.path}/roles`],
      ['GET', `/registrations?${event.query}`],
      ['GET', `${event.path}/registrations.csv`],
      ['POST', `/registrations/${guest.id}/decision`, { approve: true }],
      ['POST', `${event.path}/check-in`, { ticket: guest.ticket }],
      ['DELETE', `${event.path}/check-in/${guest.id}`],
      ['POST', `${event.path}/messages`, { subject: 'Hi', body: 'There' }],
      ['GET', `${event.path}/messages`],
    ],
    leading: [
      ['PUT', `${event.path}/roles/${other.id}`, { role: 'ASSISTANT' }],
      ['POST', `${event.path}/assistants`, { email: other.email }],
      ['DELETE', event.path],
      ['POST', `${event.path}/lead`, { userId: other.id }],
    ],
  };
  for (const [kind, calls] of Object.entries(deeds))
    for (const [method, path, body] of calls)
      expect(await statusOf(call(method, path, { as, body })), `${method} ${path}`).toBeOneOf(
        allowed.includes(kind) ? [200, 201] : [403],
      );
});

it('lists the lead, then assistants, then participants', async () => {
  const event = await hosted();
  const guest = await person('GUEST');
  await registered(event, {}, guest);
  await registered(event, {}, event.lead);
  await registered(event);
  const assistant = await assistantOf(event);
  expect(await rolesOf(event)).toEqual([
    [event.lead.id, 'LEAD'],
    [assistant.id, 'ASSISTANT'],
    [guest.id, 'PARTICIPANT'],
  ]);
  expect(mailTo(assistant.email)).toMatchObject([
    { subject: `${event.lead.email} invites you to be an assistant of Demo day.` },
  ]);
});

it("refuses LEAD as a role, the lead as a target, and one's own role", async () => {
  const event = await hosted();
  const [admin, other] = [await person('ADMIN'), await person('GUEST')];
  const refusals = await Promise.all([
    setRole(event, event.lead, other, 'lead'),
    setRole(event, event.lead, event.lead, 'ASSISTANT'),
    setRole(event, admin, event.lead, 'PARTICIPANT'),
    handOverLead(event, event.lead, event.lead),
    setRole(event, admin, admin, 'ASSISTANT'),
    handOverLead(event, admin, admin),
    handOverLead(event, event.lead, { id: 'nobody' }),
    post(`${event.path}/assistants`, event.lead, { email: 'no address' }),
  ]);
  expect(refusals.map(({ status }) => status)).toEqual([400, 409, 409, 409, 403, 403, 404, 400]);
  await ok(patch(`/admin/users/${other.id}`, admin, { active: false }));
  expect(await statusOf(handOverLead(event, event.lead, other))).toBe(409);
});

it('hands over in one step, to one of those who are offered it at once', async () => {
  const event = await hosted({ published: false });
  const heirs = [await assistantOf(event), await assistantOf(event), await assistantOf(event)];
  const answers = await Promise.all(heirs.map((heir) => handOverLead(event, event.lead, heir)));
  expect(tally(answers)[200]).toBe(1);
  const heir = heirs[answers.findIndex(({ status }) => status === 200)];
  const roles = await rolesOf(event);
  expect(roles.filter(([, role]) => role === 'LEAD')).toEqual([[heir.id, 'LEAD']]);
  expect(roles).toContainEqual([event.lead.id, 'ASSISTANT']);
  await ok(setRole(event, heir, event.lead, 'PARTICIPANT'));
  expect(await statusOf(get(event.path, event.lead))).toBe(404);
});

it("keeps one living lead when a hand-over races a demotion, a cancellation and its heir's deletion", async () => {
  const admin = await person('ADMIN');
  for (let round = 0; round < 8; round++) {
    const event = await hosted();
    const heir = await assistantOf(event);
    const { id } = await registered(event, {}, heir);
    const moves = [
      () => handOverLead(event, event.lead, heir),
      () => remove('/users/self', heir, { unbudgeted: true }),
      () => setRole(event, admin, heir, 'PARTICIPANT'),
      () => post(`/registrations/${id}/cancel`, admin),
    ];
    const order = [...moves.slice(round % 4), ...moves.slice(0, round % 4)];
    await Promise.all((round < 4 ? order : order.reverse()).map((move) => move()));
    const leads = (await rolesOf(event, admin)).filter(([, role]) => role === 'LEAD');
    expect(leads).toHaveLength(1);
    expect(await rowsOf('select active from users where id = ?', leads[0][0])).toEqual([
      { active: 1 },
    ]);
  }
});

it('has the lead of an event to come hand over before leaving', async () => {
  const event = await hosted();
  const past = await hosted({ startsAt: fromNow(-2 * DAY), endsAt: fromNow(-DAY) }, event.lead);
  expect(await remove('/users/self', event.lead)).toMatchObject({
    status: 409,
    body: { code: 'EVENT_LEAD' },
  });
  const heir = await person('GUEST');
  await ok(handOverLead(event, event.lead, heir));
  await acceptRole(event, heir);
  await ok(remove('/users/self', event.lead));
  expect(await rolesOf(event, heir)).toEqual([[heir.id, 'LEAD']]);
  expect((await readEvent(past, heir)).leadName).toBe('Former member');
  expect(await patch(past.path, await person('ADMIN'), { endsAt: fromNow(DAY) })).toMatchObject({
    status: 409,
    body: { code: 'NO_LEAD' },
  });
});
