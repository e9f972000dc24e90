import { wcagContrast } from 'culori';
import fc from 'fast-check';
import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import {
  atOnce,
  call,
  get,
  ok,
  patch,
  post,
  put,
  remove,
  rowsOf,
  statusOf,
} from '../testing/api.ts';
import { hosted, PNG, registered } from '../testing/records/events.ts';
import { mailTo } from '../testing/stand-ins/mailbox.ts';
import { freshEmail, person } from '../testing/records/people.ts';
import { questIn } from '../testing/records/quests.ts';

let admin;
beforeAll(async () => {
  admin = await person('ADMIN');
});
beforeEach(async () => {
  await rowsOf('delete from guild');
  await rowsOf('delete from audit_entries');
});

const change = (fields, options) => patch('/admin/guild', admin, fields, options);
const shown = async () => (await ok(get('/guild'))).guild;
const audited = async () =>
  (
    await rowsOf(
      "select changes from audit_entries where subject_type = 'GUILD' and actor_id = ? order by id",
      admin.id,
    )
  ).map(({ changes }) => JSON.parse(changes));

it('starts as a guild that was upgraded behaved before', async () => {
  expect(await shown()).toEqual({
    name: 'Guildhall',
    isNamed: false,
    tagline: 'A supervised developer guild',
    contactEmail: null,
    logoUrl: null,
    accent: '#17624a',
    timeZone: 'UTC',
    about: expect.stringMatching(/cost[^]*How long[^]*owns the code[^]*Whom/),
    terms: null,
    privacy: null,
    hasTerms: false,
    hasPrivacy: false,
    bootcampTracks: ['animal_advocacy', 'climate_action', 'ai_safety', 'hybrid'],
    bootcampWeeks: 10,
    companyApproval: false,
    eventHosts: 'ANYONE',
    staffTwoStep: false,
    reviewRevisions: false,
    payments: 'OFF',
    currency: 'USD',
    feePercent: 0,
    hasBooks: false,
    invoiceDetails: null,
    membershipFee: null,
    paymentDays: 7,
    paymentInstructions: null,
    suggestedPrices: {},
    taxId: null,
    taxPercent: null,
  });
});

it('changes what is sent and no more, and null goes back to the default', async () => {
  const before = await shown();
  const fields = {
    name: 'Harbour',
    timeZone: 'Europe/Berlin',
    terms: 'Be **kind**.',
    bootcampTracks: ['Web', 'Data'],
    bootcampWeeks: 24,
    companyApproval: true,
  };
  await ok(change(fields));
  const { guild } = await ok(change({ eventHosts: 'staff', contactEmail: ' Hi@Harbour.example ' }));
  expect(guild).toEqual({
    ...before,
    ...fields,
    isNamed: true,
    hasTerms: true,
    eventHosts: 'STAFF',
    contactEmail: 'hi@harbour.example',
  });
  expect(await shown()).toEqual(guild);

  const cleared = Object.fromEntries(Object.keys(guild).map((field) => [field, null]));
  expect((await ok(change(cleared))).guild).toEqual(before);
  expect(await shown()).toEqual(before);
});

it.each([
  { name: '  ' },
  { name: 'x'.repeat(81) },
  { name: 'Bell\u0007' },
  { contactEmail: 'nobody' },
  { accent: 'red;}body{display:none' },
  { timeZone: 'Europe/Atlantis' },
  { timeZone: '+01:00' },
  { bootcampTracks: [] },
  { bootcampTracks: ['Web Dev', 'web_dev'] },
  { bootcampWeeks: 0 },
  { eventHosts: 'FRIENDS' },
  { staffTwoStep: 'yes' },
])('refuses %j', async (fields) => {
  const { status, body } = await change(fields);
  expect([status, body.issues[0].path]).toEqual([400, Object.keys(fields)[0]]);
});

it('records who changed a setting and from what, even in a race', async () => {
  await ok(change({ name: 'Harbour', bootcampWeeks: 10 }));
  await ok(change({ name: 'Harbour' }));
  await ok(change({}));
  expect(await audited()).toEqual([{ name: { from: 'Guildhall', to: 'Harbour' } }]);

  await atOnce(3, (index) => ok(change({ name: `Pier ${index}` }, { unbudgeted: true })));
  const names = (await audited()).map(({ name }) => name);
  expect(names.slice(1).map(({ from }) => from)).toEqual(names.slice(0, -1).map(({ to }) => to));
  expect(names).toHaveLength(4);
});

describe('the accent', () => {
  it('is kept where it can be read, and darkened where not', async () => {
    expect((await ok(change({ accent: '#6A1B9A' }))).guild.accent).toBe('#6a1b9a');
    const { accent } = (await ok(change({ accent: 'ff0' }))).guild;
    expect(wcagContrast(accent, '#efeadd')).toSatisfy((ratio) => ratio >= 4.5 && ratio < 5);
  });

  it('gives readable colours, light and dark, whatever it is', async () => {
    const examples = [0, 0xffffff, 0xff0000, 0x00ff00, 0x0000ff, 0xffff00].map((value) => [value]);
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 0, max: 0xffffff }), async (value) => {
        const { text } = await get(
          `/guild/accent.css?accent=${value.toString(16).padStart(6, '0')}`,
        );
        const token = (name) => new RegExp(`--${name}: (.*);`).exec(text)[1].match(/#\w+/g);
        const pairs = [
          ['#f3d07a', token('deep')[0]],
          ['#f3d07a', token('glow')[0]],
          ...['#efeadd', '#242c28'].flatMap((sunken, scheme) =>
            ['accent', 'accent-strong'].flatMap((name) =>
              [sunken, token('accent-soft')[scheme], token('on-accent')[scheme]].map((other) => [
                token(name)[scheme],
                other,
              ]),
            ),
          ),
        ];
        expect(pairs.filter((pair) => wcagContrast(...pair) < 4.5)).toEqual([]);
      }),
      { seed: 1, numRuns: 150, examples },
    );
  });
});

it('serves the logo to any cache, and refuses one that could hold a script', async () => {
  const { logoUrl } = (await ok(put('/admin/guild/logo', admin, PNG))).guild;
  const image = () => call('GET', logoUrl.replace('/api', ''));
  expect((await image()).headers.get('Cache-Control')).toMatch(/^public/);
  expect(await statusOf(put('/admin/guild/logo', admin, '<svg onload="x()"/>'))).toBe(400);

  expect((await ok(remove('/admin/guild/logo', admin))).guild.logoUrl).toBeNull();
  expect(await statusOf(image())).toBe(404);
  expect(await audited()).toEqual([
    { logo: { from: null, to: logoUrl } },
    { logo: { from: logoUrl, to: null } },
  ]);
});

it('puts its name on each mail, calendar file and download', async () => {
  const name = `Côte <b>"d'Or"</b>`;
  await ok(change({ name, accent: '#6a1b9a', contactEmail: 'hi@cote.example' }));
  const { logoUrl } = (await ok(put('/admin/guild/logo', admin, PNG))).guild;
  const email = freshEmail();
  await ok(post('/admin/users', admin, { name: 'Ina', email, role: 'REVIEWER' }));
  const [invitation] = mailTo(email);
  expect(invitation).toMatchObject({
    from: { name, email: 'guild@guild.test' },
    replyTo: 'hi@cote.example',
    subject: `You are invited to ${name}`,
    text: expect.stringContaining(`Your ${name} account is ready`),
  });
  for (const part of ['Côte &lt;b&gt;', '#6a1b9a', `https://guild.test${logoUrl}`])
    expect(invitation.html).toContain(part);

  const { client } = await questIn('DELIVERED');
  expect(mailTo(client.email)[0].text).toContain(`Open in ${name}: `);
  const event = await hosted();
  await registered(event, { email });
  expect(JSON.stringify([...mailTo(email), ...mailTo(client.email)])).not.toMatch(
    /guildhall|\uFDD0/i,
  );
  expect((await get(`${event.path}/calendar.ics`)).text).not.toMatch(/guildhall/i);
  for (const path of ['/users/self/export', '/insight.csv?chart=cohorts'])
    expect((await get(path, admin)).headers.get('Content-Disposition')).toContain(
      'filename="cote-b-d-or-b-',
    );
});
