import { beforeAll, describe, expect, it } from 'vitest';
import { atOnce, bindings, ok, post, rowsOf, statusOf, tally } from '../../testing/api.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { freshEmail, intern, person, student } from '../../testing/records/people.ts';
import { self } from '../../testing/records/quests.ts';

const HEADER = 'bootcampStudentId,name,email,bootcampTrack,bootcampWeek';
const CLEAN = [
  HEADER,
  '007,Zoë O’Neill,zoe@guild.test,ai_safety,4',
  's-2,"Müller, Šimon ""Sim""",simon@guild.test,climate_action,10',
].join('\n');
const STUDENTS = [
  {
    bootcampStudentId: '007',
    name: 'Zoë O’Neill',
    email: 'zoe@guild.test',
    bootcampTrack: 'ai_safety',
    bootcampWeek: 4,
  },
  {
    bootcampStudentId: 's-2',
    name: 'Müller, Šimon "Sim"',
    email: 'simon@guild.test',
    bootcampTrack: 'climate_action',
    bootcampWeek: 10,
  },
];

let admin;
beforeAll(async () => {
  admin = await person('ADMIN');
});

const send = (file, query = '', options) =>
  post(`/admin/roster${query}`, admin, file, {
    headers: { 'Content-Type': 'text/csv' },
    unbudgeted: true,
    ...options,
  });
const preview = (file) => send(file, '?dryRun=true');
const everything = () =>
  Promise.all(
    ['users', 'bootcamp_links', 'link_tokens', 'notifications']
      .map((table) => rowsOf(`select * from ${table}`))
      .concat(rowsOf('select id from outbox')),
  );

const withDelimiter = (delimiter) => CLEAN.replace(/,(?! )/g, delimiter);
const utf16 = (text) => Buffer.from(text, 'utf16le');
const windows1252 = (text) => Buffer.from(text.replace('’', '\x92').replace('Š', '\x8a'), 'latin1');

describe('a file as people save it', () => {
  it.each(
    Object.entries({
      clean: CLEAN,
      'UTF-8 with a BOM': `\uFEFF${CLEAN}`,
      'UTF-16 with a BOM and tabs': utf16(`\uFEFF${withDelimiter('\t')}`),
      'UTF-16, big-endian': utf16(`\uFEFF${CLEAN}`).swap16(),
      'UTF-16 with no BOM': utf16(CLEAN),
      'Windows-1252 with semicolons': windows1252(withDelimiter(';')),
      'an id written as a formula': CLEAN.replace('007', '"=""007"""'),
      CRLF: `${CLEAN.replaceAll('\n', '\r\n')}\r\n`,
      CR: CLEAN.replaceAll('\n', '\r'),
      'mixed line ends': CLEAN.replace('\n', '\r\n'),
      'a sep= line': `\uFEFFsep=|\r\n${withDelimiter('|')}`,
      'a title and blank rows': `Autumn cohort; week 4,,,\n\n${CLEAN.replaceAll('\n', '\n,,,,\n\n')}\n \n`,
      'human headers and values': CLEAN.replace(
        HEADER,
        ' Student ID , FULL NAME,E-mail,Track, week',
      )
        .replace('ai_safety', 'AI Safety')
        .replace('climate_action,10', 'Climate-Action, Week 10')
        .replace(',4', ',4.0'),
      'other columns, in another order':
        'Notes,Week,Email,Name,Track,Student ID,\n"a\nb",4,ZOE@guild.test,Zoë O’Neill,ai_safety,007,\n,10,simon@guild.test,"Müller, Šimon ""Sim""",climate_action,s-2,x',
      'no-break spaces, wide digits and a decimal id': CLEAN.replace('Zoë ', 'Zoë\u00a0')
        .replace(',10', ',１０')
        .replace('007', '007.0'),
      'a row and the header repeated': `${CLEAN}\n${CLEAN}`,
    }),
  )('gives the clean result for %s', async (_name, file) => {
    expect(await ok(preview(file))).toMatchObject({
      created: 2,
      updated: 0,
      refused: [],
      students: STUDENTS,
    });
  });

  it.each([
    ['', 'file is empty.'],
    [
      Buffer.from('PK\x03\x04...'),
      'file is not a workbook that can be read: save it as .xlsx or CSV.',
    ],
    [
      Buffer.from(CLEAN.replace('Zoë', '\xcb\xee\xed\xe5').replace('’', ''), 'latin1'),
      'file has text on line 2 in an encoding that cannot be told for sure: save it as CSV in UTF-8.',
    ],
    [
      CLEAN.slice(HEADER.length),
      'file has no header row: it needs at least the columns Name and Email.',
    ],
    [CLEAN.replace('email', 'contact'), 'file has no Email column in its header, row 1.'],
    [CLEAN.replace('bootcampWeek', 'E-mail'), 'file has two Email columns in its header, row 1.'],
    [
      `${CLEAN}\n3,"Open quote,a@guild.test,hybrid,1`,
      'file has a quote in row 4 that is never closed.',
    ],
    [
      `${HEADER}\n${'1,A,a@guild.test,hybrid,1\n'.repeat(5001)}`,
      'file has more than 5,000 rows: split it.',
    ],
  ])('names the cause when it cannot be read: case %#', async (file, message) => {
    expect(await preview(file)).toMatchObject({ status: 400, body: { message } });
  });

  describe('in a code page', () => {
    const fileOf = (names, end = '\r\n') =>
      Buffer.from(
        [HEADER, ...names.map((name, n) => `c${n},${name},c${n}@guild.test,hybrid,1`)].join(end),
        'latin1',
      );
    const namesIn = async (file) => (await ok(preview(file))).students.map(({ name }) => name);
    const MAC = ['Ren\x8ee Pe\x96a', 'Bj\x9arn', 'Garc\x92a', '\x83mile O\xd5Hara'];

    it("reads Mac Roman, which the old Mac's line ends show", async () => {
      expect(await namesIn(fileOf(MAC, '\r'))).toEqual([
        'Renée Peña',
        'Björn',
        'García',
        'Émile O’Hara',
      ]);
      expect(await namesIn(fileOf([MAC[2]], '\r'))).toEqual(['García']);
    });

    it.each(['Renée Peña', 'JOSÉ ÁLVAREZ', 'Søren Þór', 'Gonçalves D´Ávila', 'Weiß', 'McÉlroy'])(
      'reads %s in Windows-1252, whatever the line ends',
      async (name) => {
        for (const end of ['\r\n', '\r'])
          expect(await namesIn(fileOf([name], end))).toEqual([name]);
      },
    );

    it.each([
      ['Mac Roman with other line ends', MAC],
      ['Windows-1250', ['Pawe\xb3', 'Dvo\xf8\xe1k']],
      ['the code page of DOS', ['Ren\x82e', 'M\x81ller']],
    ])('refuses %s', async (_, names) => {
      expect((await preview(fileOf(names))).body.message).toContain(
        'in an encoding that cannot be told',
      );
    });

    it('refuses the row of a name that could be in either', async () => {
      expect(await ok(preview(fileOf(['Garc\x92a', 'Ada'])))).toMatchObject({
        created: 1,
        refused: [{ row: 2, message: expect.stringContaining('save the file as CSV in UTF-8') }],
      });
    });
  });

  it('is at most 2 MiB, and is the body itself', async () => {
    expect(await statusOf(preview('x'.repeat(2 * 1024 * 1024 + 1)))).toBe(413);
    expect(await statusOf(send('{}', '', { headers: {} }))).toBe(415);
  });
});

it('names each bad row and its column, and enrols the others', async () => {
  const file = [
    'Cohort 9',
    HEADER,
    '',
    'b1,Good,good@guild.test,hybrid,',
    'b2,Bad,nobody,web,11',
    `b3,Staff,${admin.email},hybrid,1`,
    'b1,Good,other@guild.test,hybrid,2',
    'b5,Twin,good@guild.test,hybrid,2',
    '1.23457E+11,Rounded,rounded@guild.test,hybrid,1',
    'b7,Doe, Jane,jane@guild.test,hybrid,1',
    'b8,"Swallows,x@guild.test,hybrid,1\nb9,the next",y@guild.test,hybrid,1',
    'b10,Also good,also@guild.test,hybrid,3',
  ].join('\n');
  const result = await ok(send(file));
  expect(result.refused).toEqual([
    {
      row: 5,
      message:
        'Email “nobody” must be an email address, like name@example.com. Track “web” must be one of animal_advocacy, climate_action, ai_safety, hybrid. Week “11” must be at most 10.',
    },
    { row: 6, message: "This email address belongs to one of the guild's staff." },
    { row: 7, message: 'Student ID is the same as in row 4, with other details.' },
    { row: 8, message: 'Email is the same as in row 4, with other details.' },
    {
      row: 9,
      message: 'Student ID “1.23457E+11” was rounded by a spreadsheet: format that column as text.',
    },
    {
      row: 10,
      message: 'It has more cells than the header: put quotes round a value that holds “,”.',
    },
    { row: 11, message: 'Name runs over several lines: a quote may not be closed.' },
  ]);
  expect(result.created).toBe(2);
  expect(mailTo('also@guild.test')).toHaveLength(1);
});

it("previews without writing, and applies the webhook's rules outside its rate limit", async () => {
  const [known, member] = [await student(), await intern()];
  const file = [
    HEADER,
    `${known.bootcampStudentId},Renamed,${known.email},hybrid,9`,
    `m1,Intern,${member.email},hybrid,2`,
    `n1,New,${freshEmail()},hybrid,`,
  ].join('\n');
  const before = await everything();
  const previewed = await ok(preview(file));
  expect(await everything()).toEqual(before);
  expect(await ok(send(file, '', { settings: { ONBOARD_RATE_LIMIT: '1' } }))).toEqual(previewed);
  expect(previewed).toMatchObject({ created: 1, updated: 2, refused: [] });
  expect(await self(known)).toMatchObject({
    name: 'Renamed',
    bootcamp: { bootcampWeek: 9, bootcampTrack: 'hybrid' },
  });
  expect((await self(member)).bootcamp.bootcampStudentId).toBe('m1');
});

it('enrols each student once when the file is sent three times at once', async () => {
  const answers = await atOnce(3, () => send(CLEAN));
  expect(tally(answers)).toEqual({ 200: 3 });
  expect(answers.map(({ body }) => body.created).sort()).toEqual([0, 0, 2]);
  expect(mailTo('zoe@guild.test')).toHaveLength(1);
});

it(
  "imports 5,000 rows within D1's limits, and importing again changes nothing",
  { tags: 'slow' },
  async () => {
    const file = [
      HEADER,
      ...Array.from(
        { length: 5000 },
        (_, n) => `big-${n},${'名'.repeat(100)} ${n},big${n}@guild.test,hybrid,${(n % 10) + 1}`,
      ),
    ].join('\n');
    const bound = [];
    const counting = {
      withSession: () => counting,
      getBookmark: () => null,
      batch: (statements) => bindings.DB.batch(statements),
      prepare: (sql) => ({
        bind: (...values) => (bound.push(values), bindings.DB.prepare(sql).bind(...values)),
      }),
    };
    expect(await ok(send(file, '', { settings: { DB: counting } }))).toMatchObject({
      created: 5000,
      updated: 0,
      refused: [],
    });
    // The outbox's own updates, after the response, are the statements with no list.
    expect(
      bound.filter((values) =>
        values.some((value) => String(value).startsWith('[{') || String(value).startsWith('["')),
      ).length,
    ).toBeLessThanOrEqual(50);
    expect(bound.length).toBeLessThanOrEqual(1000);
    expect(Math.max(...bound.map((values) => values.length))).toBeLessThanOrEqual(100);
    expect(
      Math.max(...bound.flat().map((value) => Buffer.byteLength(String(value)))),
    ).toBeLessThanOrEqual(2_000_000);
    expect(
      await rowsOf("select count(*) as count from outbox where recipient like 'big%'"),
    ).toEqual([{ count: 5000 }]);

    const before = await everything();
    expect(await ok(send(file))).toMatchObject({
      created: 0,
      updated: 0,
      unchanged: 5000,
      refused: [],
    });
    expect(JSON.stringify(await everything()) === JSON.stringify(before)).toBe(true);
  },
);
