import { expect, it } from 'vitest';
import { get, ok, patch, post, remove, rowsOf } from '../testing/api.ts';
import { everyPage } from '../testing/records/events.ts';
import { freshEmail, person, student } from '../testing/records/people.ts';

const admin = await person('ADMIN');
const edit = ({ id }, fields) => ok(patch(`/admin/users/${id}`, admin, fields));
const logOf = async ({ id }) =>
  (await ok(get(`/admin/audit?subjectId=${id}`, admin))).entries.reverse();
const deedsTo = async (subject) =>
  (await logOf(subject)).map(({ action, changes }) => [action, changes]);

it('says who changed what about a person, and from what', async () => {
  const email = freshEmail();
  const { user } = await ok(post('/admin/users', admin, { name: 'Bo', email, role: 'GUEST' }));
  await ok(post(`/admin/users/${user.id}/invite`, admin));
  await edit(user, { name: 'Bea', role: 'COMPANY', companyName: 'Kiln' });
  await edit(user, { name: 'Bea', role: 'COMPANY', active: true, graduated: false });
  await edit(user, { role: 'ADVENTURER', rank: 'D', active: false });

  expect(await deedsTo(user)).toEqual([
    ['PERSON_INVITED', { email: { from: null, to: email }, role: { from: null, to: 'GUEST' } }],
    ['INVITATION_RESENT', {}],
    [
      'PERSON_CHANGED',
      {
        name: { from: 'Bo', to: 'Bea' },
        role: { from: 'GUEST', to: 'COMPANY' },
        company: { from: null, to: 'Kiln' },
      },
    ],
    [
      'PERSON_CHANGED',
      {
        role: { from: 'COMPANY', to: 'ADVENTURER' },
        rank: { from: 'F', to: 'D' },
        active: { from: true, to: false },
        company: { from: 'Kiln', to: null },
      },
    ],
  ]);
  expect((await logOf(user))[0]).toMatchObject({
    actor: { id: admin.id, name: admin.name },
    subject: { type: 'PERSON', id: user.id, name: 'Bo', isDeleted: false },
  });
  expect(JSON.stringify(await logOf(user))).not.toContain('token');
});

it('records a graduation and the decision on an application, and nothing that was refused', async () => {
  const [sam, guest] = [await student(), await person('GUEST')];
  await edit(sam, { graduated: true });
  await patch(`/admin/users/${sam.id}`, admin, { email: guest.email });
  expect(await deedsTo(sam)).toEqual([
    ['PERSON_CHANGED', { graduated: { from: false, to: true } }],
  ]);

  const { application } = await ok(post('/membership', guest, { message: 'May I join?' }));
  await ok(
    post(`/admin/applications/${application.id}/decision`, admin, {
      approve: true,
      reply: 'Gladly',
    }),
  );
  expect(await logOf(guest)).toMatchObject([
    {
      action: 'APPLICATION_APPROVED',
      changes: { role: { from: 'GUEST', to: 'ADVENTURER' } },
      reason: 'Gladly',
    },
  ]);
});

it("keeps none of a deleted account's names and addresses", async () => {
  const sam = await student();
  await ok(patch('/users/self', sam, { name: 'Wren Second' }));
  await edit(sam, {
    name: 'Wren Third',
    email: 'wren@elsewhere.test',
    bootcampStudentId: 'wren-9',
    rank: 'E',
  });
  await ok(remove(`/admin/users/${sam.id}`, admin));

  const log = await logOf(sam);
  for (const trace of ['Wren', 'wren', sam.name, sam.email, sam.bootcampStudentId])
    expect(JSON.stringify(log)).not.toContain(trace);
  expect(log).toMatchObject([
    { actor: { name: 'Former member' }, subject: { name: 'Former member', isDeleted: true } },
    { changes: { rank: { from: 'F', to: 'E' }, email: { from: null, to: null } } },
    { action: 'PERSON_DELETED', actor: { id: admin.id } },
  ]);
});

it('pages without a gap, and reads only what it shows under any filter', async () => {
  await rowsOf(`with recursive n(i) as (select 1 union all select i + 1 from n where i < 2000)
    insert into audit_entries (action, subject_type, subject_id, subject_name, changes, created_at)
    select 'COMPANY_CHANGED', 'COMPANY', 'c' || (i % 40), 'Filler', '{}', '2030-01-01T00:00:00.000Z' from n`);
  const ids = (await everyPage('/admin/audit?subjectId=c7', admin, 'entries')).map(({ id }) => id);
  expect(new Set(ids).size).toBe(50);
  for (const filter of [
    '',
    'subjectType=person',
    'subjectId=c7',
    'subjectType=COMPANY&subjectId=c7',
  ]) {
    const { body, rows } = await get(`/admin/audit?${filter}`, admin);
    expect([body.entries.length > 0, rows < 100], filter).toEqual([true, true]);
  }
});
