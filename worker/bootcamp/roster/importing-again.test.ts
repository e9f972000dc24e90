import { env } from 'cloudflare:workers';
import { beforeAll, describe, expect, it } from 'vitest';
import { DAY } from '../../platform/time.ts';
import {
  databaseThat,
  get,
  ok,
  patch,
  post,
  remove,
  rowsOf,
  runCron,
  travel,
} from '../../testing/api.ts';
import { mailTo, tokenMailedTo } from '../../testing/stand-ins/mailbox.ts';
import {
  onboard,
  PASSWORD,
  person,
  studentFields,
  withToken,
} from '../../testing/records/people.ts';
import { sendRoster } from '../../testing/records/rosters.ts';

let admin;
beforeAll(async () => {
  admin = await person('ADMIN');
});

const send = (file, query) => sendRoster(admin, file, query);
const preview = (file, query = '') => ok(send(file, `dryRun=true&${query}`));
const find = async (email) => (await ok(get(`/admin/students?q=${email}`, admin))).students[0];
const idOf = async (email) => (await find(email)).id;
const correct = async (email, details) =>
  ok(patch(`/admin/users/${await idOf(email)}`, admin, details));

describe('an address that has changed', () => {
  it('finds a student with no id who has moved to another address', async () => {
    const file = ['Name,Email', 'Pia Moved,pia@college.test'];
    await ok(send(file));
    const { token } = await ok(
      post('/auth/password', undefined, {
        token: tokenMailedTo('pia@college.test'),
        password: PASSWORD,
      }),
    );
    await ok(post('/users/self/email', { token }, { email: 'pia@home.test', password: PASSWORD }));
    await ok(post('/auth/confirm', { token }, { token: tokenMailedTo('pia@home.test') }));
    expect(await ok(send(file))).toMatchObject({ created: 0, unchanged: 1 });
    expect((await ok(onboard(studentFields({ email: 'pia@college.test' })))).adventurerId).toBe(
      await idOf('pia@home.test'),
    );
  });

  it('does not bring back an address that was corrected, and says what else it replaces', async () => {
    const file = ['Name,Email', 'Tia Right,tia@colege.test', 'Jon Smiht,jon@college.test'];
    await ok(send(file));
    const jon = await idOf('jon@college.test');
    await ok(
      patch(`/admin/users/${await idOf('tia@colege.test')}`, admin, { email: 'tia@college.test' }),
    );
    await ok(patch(`/admin/users/${jon}`, admin, { name: 'Jon Smith' }));
    expect(await ok(send(file, 'overwriteCorrections=true'))).toMatchObject({
      created: 0,
      refused: [
        { row: 2, message: "An admin has corrected this student's address. Use the new one." },
      ],
      students: [{ replaces: ['Jon Smith'] }],
    });
    expect((await ok(get(`/admin/audit?subjectId=${jon}`, admin))).entries[0].changes).toEqual({
      name: { from: 'Jon Smith', to: 'Jon Smiht' },
    });
  });
});

describe("an admin's corrections", () => {
  const HEADER = 'Student ID,Name,Email,Cohort,Week';

  it('stay when the roster comes again, until the admin chooses otherwise', async () => {
    const email = 'kay@college.test';
    const fileOf = (week) => [HEADER, `K0,Kay Wrnog,${email},Day,${week}`];
    const right = { name: 'Kay Right', bootcampStudentId: 'K1', cohort: 'Night' };
    await ok(send(fileOf(1)));
    await correct(email, right);
    // A file that agrees with the corrections does not end them.
    expect(await ok(send([HEADER, `K1,Kay Right,${email},night,1`]))).toMatchObject({
      unchanged: 1,
      keptCorrections: [],
    });

    expect(await ok(send(fileOf(2)))).toMatchObject({
      updated: 1,
      students: [{ ...right, replaces: [] }],
      keptCorrections: [
        { row: 2, field: 'name', stored: 'Kay Right', given: 'Kay Wrnog' },
        { row: 2, field: 'bootcampStudentId', stored: 'K1', given: 'K0' },
        { row: 2, field: 'cohort', stored: 'Night', given: 'Day' },
      ],
    });
    expect(await find(email)).toMatchObject({ ...right, bootcampWeek: 2 });

    await ok(send(fileOf(2), 'overwriteCorrections=true'));
    expect(await find(email)).toMatchObject({
      name: 'Kay Wrnog',
      bootcampStudentId: 'K0',
      cohort: 'Day',
    });
    await ok(send([HEADER, `K0,Kay Later,${email},Day,2`]));
    expect((await find(email)).name).toBe('Kay Later');
  });

  it('include a cohort that was taken away, and no detail that was saved as it was', async () => {
    const email = 'lou@college.test';
    await ok(send([HEADER, `L1,Lou One,${email},Day,1`]));
    await correct(email, { name: 'Lou One', cohort: null });
    await ok(send([HEADER, `L1,Lou Two,${email},Day,1`]));
    expect(await find(email)).toMatchObject({ name: 'Lou Two', cohort: null });
  });

  it('stay when the webhook repeats what was corrected, and give way to what is new', async () => {
    const fields = studentFields({ name: 'Max Wrnog', cohort: 'Été' });
    await ok(onboard(fields));
    await correct(fields.email, { name: 'Max Rihgt', cohort: 'Night' });
    await correct(fields.email, { name: 'Max Right' });
    expect((await ok(onboard({ ...fields, cohort: 'ÉTÉ', bootcampWeek: 5 }))).name).toBe(
      'Max Right',
    );
    expect(await find(fields.email)).toMatchObject({
      name: 'Max Right',
      cohort: 'Night',
      bootcampWeek: 5,
    });
    await ok(onboard({ ...fields, cohort: 'Autumn' }));
    expect(await find(fields.email)).toMatchObject({ name: 'Max Right', cohort: 'Autumn' });
  });

  it('are recovered from the audit log, if they were made before they were stored', async () => {
    const [corrected, imported] = ['nia@college.test', 'oli@college.test'];
    const fileOf = (name) => [
      HEADER,
      `N1,Nia Wrnog,${corrected},Day,1`,
      `O1,${name},${imported},Day,1`,
    ];
    await ok(send(fileOf('Oli One')));
    await ok(send(fileOf('Oli Two')));
    travel(DAY);
    await correct(corrected, { name: 'Nia Right', cohort: null });
    await rowsOf("update bootcamp_links set corrections = '{}'");
    await rowsOf(
      env.MIGRATIONS.find(({ name }) => name.includes('corrections_and')).queries.at(-1),
    );

    await ok(send(fileOf('Oli Three')));
    expect([await find(corrected), await find(imported)]).toMatchObject([
      { name: 'Nia Right', cohort: null },
      { name: 'Oli Three' },
    ]);
  });

  it('stay when one is made between the read and the write', async () => {
    const fields = studentFields({ cohort: 'Day' });
    await ok(onboard(fields));
    let trips = 0;
    const DB = databaseThat(async (trip) => {
      if (++trips === 2) await correct(fields.email, { cohort: 'Night' });
      return trip();
    });
    await ok(onboard({ ...fields, bootcampWeek: 5 }, { settings: { DB }, unbudgeted: true }));
    expect(await find(fields.email)).toMatchObject({ cohort: 'Night', bootcampWeek: 5 });
  });
});

describe('a deleted student', () => {
  const deleteOwn = async (email) => ok(remove('/users/self', await withToken(await find(email))));

  it('is flagged, and comes back only if the admin chooses so', async () => {
    const email = 'dee@college.test';
    const file = ['Student ID,Name,Email', `D1,Dee Gone,${email}`];
    await ok(send(file));
    await deleteOwn(email);
    const flagged = {
      created: 0,
      deleted: [{ row: 2, name: 'Dee Gone', email }],
      refused: [
        { row: 2, message: "This student's account was deleted, so they are not enrolled again." },
      ],
    };
    expect(await preview(file)).toMatchObject(flagged);
    expect(await ok(send(file))).toMatchObject(flagged);
    expect((await preview([file[0], 'D1,Dee Gone,dee@home.test'])).created).toBe(0);
    expect([await find(email), mailTo(email).length]).toEqual([undefined, 1]);

    expect(await ok(send(file, 'enrolDeleted=true'))).toMatchObject({ created: 1, refused: [] });
    expect(await ok(send(file))).toMatchObject({ unchanged: 1, deleted: [] });
  });

  it('is known by an earlier address too, and leaves their id free if an admin deleted them', async () => {
    const header = 'Student ID,Name,Email';
    await ok(send([header, 'E1,Eve,eve@colege.test']));
    await correct('eve@colege.test', { email: 'eve@college.test' });
    await ok(remove(`/admin/users/${await idOf('eve@college.test')}`, admin));
    expect(
      await preview([header, 'E1,Eve,eve@colege.test', 'E1,Other,else@college.test']),
    ).toMatchObject({
      deleted: [{ row: 2 }],
      students: [{ row: 3, outcome: 'CREATED' }],
    });
  });

  it("is not brought back by a webhook's replay, nor by a sender who asks not to", async () => {
    const fields = studentFields();
    await ok(onboard(fields, { id: 'first' }));
    await deleteOwn(fields.email);
    await ok(onboard(fields, { id: 'first' }));
    expect(await onboard({ ...fields, enrolDeleted: false })).toMatchObject({
      status: 409,
      body: { code: 'ACCOUNT_DELETED' },
    });
    expect(await find(fields.email)).toBeUndefined();
  });

  it('is forgotten after two years', async () => {
    const fields = studentFields();
    await ok(onboard(fields));
    await deleteOwn(fields.email);
    const marks = () => rowsOf('select seal from import_marks');
    await runCron();
    expect(await marks()).not.toEqual([]);
    travel(731 * DAY);
    await runCron();
    expect(await marks()).toEqual([]);
  });
});
