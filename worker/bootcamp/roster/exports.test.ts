import { beforeAll, expect, it } from 'vitest';
import { get, ok, patch, statusOf } from '../../testing/api.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { onboard, person, studentFields } from '../../testing/records/people.ts';
import { sendRoster, studentsIn } from '../../testing/records/rosters.ts';

let admin;
beforeAll(async () => {
  admin = await person('ADMIN');
});

const send = (file, query) => sendRoster(admin, file, query);
const preview = (file, query = '') => ok(send(file, `dryRun=true&${query}`));

const MIA = ['Mia de Wit', 'mia@college.test'];

it.each([
  [
    'a Canvas gradebook',
    [
      'Student,ID,SIS User ID,SIS Login ID,Section,Quiz 1 (11)',
      ',,,,,Manual Posting',
      '    Points Possible,,,,,10.00',
      '"de Wit, Mia",88,W7,mia@college.test,Web,9.00',
      '"Student, Test",89,,0a1b2c,Web,',
    ],
    'W7',
    [2, 3, 5],
  ],
  [
    'Moodle participants',
    [
      '\uFEFF"First name","Last name","ID number","Email address",Groups',
      'Mia,"de Wit",W7,mia@college.test,Blue',
    ],
    'W7',
    [],
  ],
  [
    'Moodle grades',
    [
      'First name,Surname,ID number,Institution,Department,Email address,Course total (Real)',
      'Mia,de Wit,,,,mia@college.test,-',
    ],
    '',
    [],
  ],
  [
    'Google Classroom grades',
    [
      'Last Name,First Name,Email Address,Kata 1',
      'Date,,,3 Mar',
      'Points,,,100',
      'de Wit,Mia,mia@college.test,91',
    ],
    '',
    [2, 3],
  ],
  [
    'a Google Form',
    [
      'Timestamp,Email Address,What is your full name?,Why join?',
      '3/3/2031 9:00:00,mia@college.test,Mia de Wit,"To learn,\nmostly"',
    ],
    '',
    [],
  ],
  [
    'GitHub Classroom',
    [
      '"identifier","github_username","github_id","name"',
      '"mia@college.test","miadw","4471","Mia de Wit"',
    ],
    '',
    [],
  ],
])('reads %s as it comes', async (_name, file, id, leftOut) => {
  const result = await preview(file);
  expect(studentsIn(result)).toEqual([[id, ...MIA]]);
  expect([result.refused, result.leftOut.map(({ row }) => row)]).toEqual([[], leftOut]);
});

it("refuses a spreadsheet's error value by row and column, and takes the other rows", async () => {
  const result = await preview(['Name,Email', '#REF!,ref@college.test', MIA.join(), 'Ned,#N/A']);
  expect(studentsIn(result)).toEqual([['', ...MIA]]);
  expect(result.refused).toEqual([
    { row: 2, message: 'Name holds the spreadsheet error #REF!: put its value there.' },
    { row: 4, message: 'Email holds the spreadsheet error #N/A: put its value there.' },
  ]);
});

it('says which column it took for what, and takes the ones that it is told to', async () => {
  const file = [
    'Name,Known as,Email,Home',
    'M. de Wit,Mia de Wit,parent@home.test,mia@college.test',
  ];
  expect((await preview(file)).columns.taken).toEqual([
    { field: 'name', column: 1, heading: 'Name' },
    { field: 'email', column: 3, heading: 'Email' },
  ]);
  expect(studentsIn(await preview(file, 'nameColumn=2&emailColumn=4'))).toEqual([['', ...MIA]]);
  expect((await send(file, 'emailColumn=9')).body.message).toBe(
    'emailColumn must be at most 4 for this file.',
  );
});

it('fills in the track and the cohort only where a row has none', async () => {
  const { students } = await preview(
    ['Name,Email,Track,Cohort', 'A,a@college.test,AI Safety,Own', 'B,b@college.test,,'],
    'cohort=Given',
  );
  expect(students).toMatchObject([
    { bootcampTrack: 'ai_safety', cohort: 'Own' },
    { bootcampTrack: 'hybrid', cohort: 'Given' },
  ]);
});

it('knows a student by address until the webhook brings an id', async () => {
  const file = ['Name,Email', 'Ola Berg,ola@college.test'];
  expect([(await ok(send(file, 'cohort=May'))).created, (await ok(send(file))).unchanged]).toEqual([
    1, 1,
  ]);
  const fields = studentFields({
    name: 'Ola Berg',
    email: 'ola@college.test',
    bootcampTrack: 'hybrid',
  });
  const { adventurerId } = await ok(onboard(fields));
  expect((await ok(get('/admin/students?q=ola@college.test', admin))).students).toMatchObject([
    { id: adventurerId, bootcampStudentId: fields.bootcampStudentId, cohort: 'May' },
  ]);
  expect(await statusOf(onboard({ ...fields, bootcampStudentId: 'another' }))).toBe(409);
  expect((await ok(send(file))).unchanged).toBe(1);
  expect(mailTo('ola@college.test')).toHaveLength(1);
});

it("takes a list of the webhook's own columns whatever its cohort holds, and a name of one word", async () => {
  const result = await preview([
    'ID,Name,Email,Track,Cohort',
    `1,"de Wit, Mia",${MIA[1]},hybrid,#N/A`,
    `2,Suki,suki@college.test,hybrid,${'x'.repeat(101)}`,
  ]);
  expect(studentsIn(result)).toEqual([
    ['1', ...MIA],
    ['2', 'Suki', 'suki@college.test'],
  ]);
});

it.each([
  ['First name,Last name', 'Lee Ann,Lee', 'Lee Ann Lee'],
  ['First name,Last name', 'Mary Jo,Jo', 'Mary Jo Jo'],
  ['Given name,Surname', 'Li,Li', 'Li Li'],
  ['Name,Surname', 'Lee Ann,Lee', 'Lee Ann Lee'],
  ['Name,Surname', 'Mia de Wit,de Wit', 'Mia de Wit'],
  ['Name,Surname', '"de Wit, Mia",de Wit', 'Mia de Wit'],
  ['Name,Surname', 'MOSS Ada,Moss', 'MOSS Ada'],
])('reads %s of %s as %s', async (header, cells, name) => {
  expect(studentsIn(await preview([`${header},Email`, `${cells},${MIA[1]}`]))).toEqual([
    ['', name, MIA[1]],
  ]);
});

it("imports the guild's own export and changes nothing, whatever its names and ids", async () => {
  await ok(send(['Name,Email', 'Noid,noid@college.test'], 'cohort=-1 intake'));
  for (const [bootcampStudentId, name] of [
    ['+44-7', 'Moss, Ada'],
    ['007', '@home'],
  ])
    await ok(onboard(studentFields({ bootcampStudentId, name, cohort: '-1 intake' })));
  const { bytes } = await get('/admin/students.csv?cohort=-1 intake', admin);
  expect(await ok(send(bytes))).toMatchObject({
    created: 0,
    updated: 0,
    unchanged: 3,
    refused: [],
  });

  const [noId] = (await ok(get('/admin/students?q=noid@', admin))).students;
  await ok(patch(`/admin/users/${noId.id}`, admin, { email: 'other@college.test' }));
  const elsewhere = bytes.toString().replace('noid@', 'fresh@');
  expect(await preview(elsewhere)).toMatchObject({ created: 1, refused: [] });
});

it("needs an id of a new student in a list of the webhook's columns, and none of a known one", async () => {
  await ok(send(['Name,Email', 'Known,known@college.test']));
  expect(
    await preview([
      'Student ID,Name,Email,Track',
      ',Known,known@college.test,hybrid',
      ',New,new@college.test,hybrid',
    ]),
  ).toMatchObject({ unchanged: 1, refused: [{ row: 3, message: 'Student ID is required.' }] });
});
