import { beforeAll, describe, expect, it } from 'vitest';
import { ok } from '../../testing/api.ts';
import { person } from '../../testing/records/people.ts';
import { sendRoster, studentsIn } from '../../testing/records/rosters.ts';
import { odsOf, odsRow, xlsxOf } from '../../testing/samples/spreadsheets.ts';

let admin;
beforeAll(async () => {
  admin = await person('ADMIN');
});

const send = (file, query) => sendRoster(admin, file, query);
const preview = (file, query = '') => ok(send(file, `dryRun=true&${query}`));

const HEADER = ['Student ID', 'Name', 'Email'];
const MIA = ['Mia de Wit', 'mia@college.test'];
const NED = ['Ned Roy', 'ned@college.test'];

describe('an .xlsx workbook', () => {
  it('is read from the sheet that holds the list, with numbers as ids and errors refused', async () => {
    const result = await preview(
      xlsxOf([
        { rows: [['Read me first']] },
        {
          rows: [
            ['Intake 4'],
            ['Student ID', 'Name', 'Email'],
            [31007, ...MIA],
            [31008, '#N/A', 'na@college.test'],
            [1234567890123456e3, 'Big', 'big@college.test'],
          ],
        },
      ]),
    );
    expect(studentsIn(result)).toEqual([['31007', ...MIA]]);
    expect(result.refused).toMatchObject([
      { row: 4, message: expect.stringContaining('#N/A') },
      { row: 5, message: expect.stringContaining('was rounded') },
    ]);
  });

  it('is refused once it unpacks past the cap, whatever size it declares', async () => {
    const bomb = xlsxOf([{ xml: ' '.repeat(11 * 1024 * 1024) }]);
    const lying = Buffer.from(bomb);
    for (let at = lying.indexOf('PK\x03\x04'); at !== -1; at = lying.indexOf('PK\x03\x04', at + 1))
      lying.writeUInt32LE(100, at + 22);
    for (const file of [bomb, lying])
      expect(await send(file)).toMatchObject({
        status: 400,
        body: { message: 'file unpacks to more than 10 MiB: save the list as CSV.' },
      });
  });

  it('is refused if one far cell would make it vast', async () => {
    const { status, body } = await send(
      xlsxOf([{ xml: '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>' }]),
    );
    expect([status, body.message]).toEqual([
      400,
      expect.stringContaining('span more than 2,000,000 cells'),
    ]);
  });

  it.each([
    [731, '000000', '000731'],
    [731, '"S-"0000', 'S-0731'],
    [6135550142, '[<=9999999]###-####;(###) ###-####', '(613) 555-0142'],
    [47908, 'mmm yyyy', 'Mar 2031'],
    [47908, 14, '2031-03-01'],
    [31007, 3, '31007'],
    [123456789012, 11, '123456789012'],
    [31007.000000000004, 0, '31007'],
    [731, '"never closed', '731'],
  ])('shows %s in the format %s as %s', async (value, format, shown) => {
    const rows = [HEADER, [['s="1"', `<v>${value}</v>`], ...MIA]];
    expect(studentsIn(await preview(xlsxOf([{ rows }], { formats: [format] })))).toEqual([
      [shown, ...MIA],
    ]);
  });

  it('reads a shared text of several runs, and dates that count from 1904', async () => {
    const rows = [
      ['Name', 'Email', 'Cohort'],
      [['t="s"', '<v>1</v>'], MIA[1], ['s="1"', '<v>46446</v>']],
    ];
    const strings =
      '<si><t/></si><si><r><t>Mia </t></r><r><t>d&#233; Wit</t></r><rPh><t>ミア</t></rPh></si>';
    const file = xlsxOf([{ rows }], {
      strings,
      formats: ['d mmm yyyy'],
      properties: 'date1904="1"',
    });
    expect((await preview(file)).students).toMatchObject([
      { name: 'Mia dé Wit', cohort: '1 Mar 2031' },
    ]);
  });

  it('leaves out hidden rows and says so, prefers a column that is shown, and reads merged cells', async () => {
    const sheet = {
      rows: [
        ['Email', 'Name', 'Email', 'Cohort'],
        ['old@college.test', ...MIA, 'May'],
        ['', 'Gone Away', 'gone@college.test'],
        ['', ...NED],
      ],
      hiddenRows: [3],
      before: '<cols><col min="1" max="1" hidden="1"/></cols>',
      after: '<mergeCells><mergeCell ref="D2:D4"/></mergeCells>',
    };
    expect(await preview(xlsxOf([sheet]))).toMatchObject({
      students: [
        { email: MIA[1], cohort: 'May' },
        { email: NED[1], cohort: 'May' },
      ],
      leftOut: [
        { row: 3, message: 'It is hidden in the spreadsheet: show it to import “Gone Away”.' },
      ],
    });
  });

  it('refuses a formula that has no saved result, and takes one whose result is empty', async () => {
    const rows = [HEADER, [['', '<f>1+1</f><v/>'], ...MIA], [['t="str"', '<f>""</f><v/>'], ...NED]];
    const result = await preview(xlsxOf([{ rows }]));
    expect(studentsIn(result)).toEqual([['', ...NED]]);
    expect(result.refused).toMatchObject([
      { row: 2, message: expect.stringContaining('Student ID is a formula') },
    ]);
  });

  it('gives the leading zeros to an id that was imported without them', async () => {
    await ok(send([HEADER.join(), '88,Zed Zero,zed@college.test']));
    const rows = [HEADER, [['s="1"', '<v>88</v>'], 'Zed Zero', 'zed@college.test']];
    const file = xlsxOf([{ rows }], { formats: ['0000'] });
    expect(await ok(send(file))).toMatchObject({
      updated: 1,
      students: [{ bootcampStudentId: '0088', replaces: ['88'] }],
    });
    expect((await ok(send(file))).unchanged).toBe(1);
  });
});

describe.each([
  [
    '.xlsx',
    (sheets) =>
      xlsxOf(sheets.map((each) => ({ ...each, state: each.hidden ? 'hidden' : 'visible' }))),
  ],
  [
    '.ods',
    (sheets) =>
      odsOf(sheets.map((each) => ({ ...each, rows: each.rows.map((row) => odsRow(row)) }))),
  ],
])('the sheets of an %s file', (_, fileOf) => {
  const old = {
    name: 'Before',
    hidden: true,
    rows: [HEADER, ['0', 'Old Hand', 'old@college.test']],
  };
  const file = fileOf([
    old,
    { name: 'Day', rows: [HEADER, ['1', ...MIA]] },
    { name: 'Blank', rows: [] },
    { name: 'Soirée', rows: [HEADER, ['2', ...NED]] },
  ]);

  it('are named, and the first that is shown is read unless another is chosen', async () => {
    expect(await preview(file)).toMatchObject({
      students: [{ name: MIA[0] }],
      columns: { sheet: 'Day', otherSheets: ['Soirée'] },
    });
    expect(await preview(file, 'sheet=Soirée')).toMatchObject({
      students: [{ name: NED[0] }],
      columns: { sheet: 'Soirée', otherSheets: ['Day'] },
    });
  });

  it('are never read while hidden', async () => {
    expect((await send(file, 'sheet=Before')).body.message).toBe(
      'sheet must be one of “Day”, “Soirée”.',
    );
    expect((await send(fileOf([old]))).body.message).toBe(
      'file is empty, or has only hidden sheets.',
    );
  });
});

describe('an .ods workbook', () => {
  const number = (value, shown) => [
    `office:value-type="float" office:value="${value}"`,
    `<text:p>${shown}</text:p>`,
  ];
  const blank = (count) => [`table:number-columns-repeated="${count}"`];

  it('is read as it shows, past comments, repeats and filtered rows', async () => {
    const name =
      '<office:annotation><text:p>Ask her</text:p></office:annotation><text:p>Mia<text:s/><text:span>de</text:span> Wit</text:p>';
    const rows = [
      odsRow([blank(1024)], 'table:number-rows-repeated="2"'),
      odsRow([blank(2), ...HEADER, 'Cohort']),
      odsRow([
        'a',
        'b',
        number(731, '000731'),
        ['', name],
        `<text:a>${MIA[1]}</text:a>`,
        ['table:number-rows-spanned="3"', '<text:p>May</text:p>'],
      ]),
      odsRow([blank(2), '9', 'Gone', 'gone@college.test'], 'table:visibility="filter"'),
      odsRow([blank(2), number(31007, '31,007'), ...NED, blank(1000)]),
      odsRow([blank(1024)], 'table:number-rows-repeated="1048570"'),
    ];
    expect(await preview(odsOf([{ name: 'Class', rows }]))).toMatchObject({
      students: [
        { row: 4, bootcampStudentId: '000731', name: MIA[0], email: MIA[1], cohort: 'May' },
        { row: 6, bootcampStudentId: '31007', name: NED[0], cohort: 'May' },
      ],
      leftOut: [{ row: 5 }],
    });
  });

  it('is refused if its repeats would make it vast', async () => {
    const rows = [
      odsRow(
        [['table:number-columns-repeated="16000"', '<text:p>x</text:p>']],
        'table:number-rows-repeated="9000"',
      ),
    ];
    expect((await send(odsOf([{ name: 'Vast', rows }]))).body.message).toContain(
      'span more than 2,000,000 cells',
    );
  });
});
