import { beforeAll, describe, expect, it } from 'vitest';
import { atOnce, get, ok, patch, post, statusOf } from '../../testing/api.ts';
import { eventFields } from '../../testing/records/events.ts';
import { mailTo, tokenMailedTo } from '../../testing/stand-ins/mailbox.ts';
import { freshEmail, intern, PASSWORD, person } from '../../testing/records/people.ts';
import {
  act,
  attempt,
  brief,
  inbox,
  kindsTold,
  listAll,
  postQuest,
  questIn,
  read,
  self,
  setStanding,
} from '../../testing/records/quests.ts';

let admin, reviewer;
beforeAll(async () => {
  [admin, reviewer] = [await person('ADMIN'), await person('REVIEWER')];
});

const recordOf = async ({ companyId }) =>
  (await ok(get(`/admin/companies/${companyId}`, admin))).company;
const edit = ({ companyId }, body) => patch(`/admin/companies/${companyId}`, admin, body);
const waiting = () => ok(get('/review/moderation', reviewer));

async function signUp(companyName, email = freshEmail()) {
  const { user, token } = await ok(
    post('/auth/register', undefined, { name: 'Cleo', email, password: PASSWORD, companyName }),
  );
  const client = { ...user, token, companyId: user.company.id };
  await ok(post('/auth/confirm', client, { token: tokenMailedTo(email) }));
  return client;
}

it('approves a sign-up until approval is turned on, and then holds its quests until an admin approves', async () => {
  const early = await signUp('Early Bird');
  await ok(patch('/admin/guild', admin, { companyApproval: true }));
  const late = await signUp('Late Riser', 'cleo@late.test');
  const { user } = await ok(
    post('/admin/users', admin, {
      name: 'Ina',
      email: freshEmail(),
      role: 'COMPANY',
      companyName: 'Invited',
    }),
  );
  const records = await Promise.all([early, late, { companyId: user.company.id }].map(recordOf));
  expect(records.map(({ standing }) => standing)).toEqual(['APPROVED', 'PENDING', 'APPROVED']);
  expect(await kindsTold(reviewer)).toEqual(['COMPANY_PENDING']);
  expect((await waiting()).companies).toMatchObject([
    { name: 'Late Riser', domains: ['late.test'] },
  ]);
  expect((await postQuest(early)).holds).toEqual([]);

  const held = [await postQuest(late), await postQuest(late)];
  expect(held).toMatchObject(Array(2).fill({ status: 'OPEN', holds: ['APPROVAL'] }));
  await setStanding(admin, late, 'APPROVED');
  for (const quest of held)
    expect(await read(quest, await intern())).toMatchObject({ holds: [], actions: ['claim'] });
  expect(mailTo(late.email).at(-1).subject).toContain('Late Riser is approved');
  expect((await waiting()).companies).toEqual([]);
  await ok(patch('/admin/guild', admin, { companyApproval: false }));
});

describe('a suspended company', () => {
  it('cannot post or invite, reads why, and its earlier invitations sleep', async () => {
    const client = await person('COMPANY');
    const colleague = { name: 'Col', email: freshEmail() };
    await ok(post('/company/colleagues', client, colleague));
    const accept = () =>
      post('/auth/password', undefined, {
        token: tokenMailedTo(colleague.email),
        password: PASSWORD,
      });
    await setStanding(admin, client, 'SUSPENDED', 'Unpaid invoices');

    for (const refused of [
      await post('/quests', client, brief()),
      await post('/events', client, eventFields()),
      await post('/company/colleagues', client, { name: 'Two', email: freshEmail() }),
    ])
      expect(refused).toMatchObject({ status: 403, body: { code: 'COMPANY_SUSPENDED' } });
    expect((await ok(get('/company', client))).company).toMatchObject({
      standing: 'SUSPENDED',
      reason: 'Unpaid invoices',
    });
    expect(await statusOf(accept())).toBe(400);
    await setStanding(admin, client, 'APPROVED');
    expect((await ok(accept())).user.company.id).toBe(client.companyId);
  });

  it('has its work in progress flagged, and held if that is released', async () => {
    const { quest, client, worker } = await questIn('IN_PROGRESS');
    await setStanding(admin, client, 'SUSPENDED');
    expect((await inbox(reviewer))[0]).toMatchObject({
      kind: 'CLIENT_SUSPENDED',
      url: `/quests/${quest.id}`,
    });
    expect((await waiting()).suspendedWork).toMatchObject([{ id: quest.id }]);
    expect(await read(quest, worker)).toMatchObject({ holds: [], companyStanding: null });

    await act(quest, 'release', worker);
    expect((await inbox(client))[0].text).toContain('held off the board');
    expect((await read(quest, client)).holds).toEqual(['APPROVAL']);
    expect(await statusOf(get(`/quests/${quest.id}`, worker))).toBe(404);
  });

  it('leaves nothing on the board, whatever races its suspension', async () => {
    const client = await person('COMPANY');
    const [quest, member] = [await postQuest(client), await intern()];
    const options = { unbudgeted: true };
    const [claim] = await Promise.all([
      attempt(quest, 'claim', member, undefined, options),
      setStanding(admin, client, 'SUSPENDED'),
      atOnce(5, () => post('/quests', client, brief(), options)),
    ]);
    const open = await listAll(client, 'status=OPEN');
    expect(open.map(({ holds }) => holds)).toEqual(open.map(() => ['APPROVAL']));
    expect(open.some(({ id }) => id === quest.id)).toBe(claim.status !== 200);
  });
});

it('renames a company everywhere, and records each change', async () => {
  const client = await person('COMPANY');
  const quest = await postQuest(client);
  const { name } = await recordOf(client);
  await ok(edit(client, { name: 'Bright Hall' }));
  await ok(edit(client, { name: 'Bright Hall' }));
  await ok(edit(client, { standing: 'pending', reason: 'Who are you?' }));
  expect([(await read(quest, client)).company.name, (await self(client)).company.name]).toEqual([
    'Bright Hall',
    'Bright Hall',
  ]);
  expect(
    (await ok(get(`/admin/audit?subjectId=${client.companyId}`, admin))).entries,
  ).toMatchObject([
    { changes: { standing: { from: 'APPROVED', to: 'PENDING' } }, reason: 'Who are you?' },
    { changes: { name: { from: name, to: 'Bright Hall' } } },
  ]);
  expect(await statusOf(edit({ companyId: 'none' }, { name: 'X' }))).toBe(404);
  expect(await statusOf(edit(client, { standing: 'BANNED' }))).toBe(400);
});

it('finds a company by its name, its people or their domain', async () => {
  const client = await signUp('Café Zéphyr', 'owner@windy.test');
  await postQuest(client, { title: 'A menu' });
  for (const q of ['cafe zephyr', 'windy.test'])
    expect((await ok(get(`/admin/companies?q=${q}`, admin))).companies).toMatchObject([
      {
        name: 'Café Zéphyr',
        domains: ['windy.test'],
        people: [{ name: 'Cleo' }],
        quests: [{ title: 'A menu' }],
        questCounts: { OPEN: 1 },
      },
    ]);
});

it.each([
  ['Acme Solar', 'ACME-Solar Ltd.', true],
  ['Modern Homes', 'Modem H0mes', true],
  ['Copper Cart', 'Соррer Cart', true],
  ['The Bee Company', 'Bee\u200B Co.', true],
  ['Studio 1', 'Studio 2', false],
  ['North Bakery', 'South Bakery', false],
])('takes %s and %s for look-alikes: %s', async (one, other, isAlike) => {
  const [first, second] = [await person('COMPANY'), await person('COMPANY')];
  await ok(edit(first, { name: one }));
  const { company } = await ok(edit(second, { name: other }));
  expect(company.lookAlikes.map(({ id }) => id)).toEqual(isAlike ? [first.companyId] : []);
});
