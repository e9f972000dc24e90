import { zipSync } from 'fflate';

const RELATION = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

const zipOf = (parts) =>
  Buffer.from(
    zipSync(
      Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)])),
    ),
  );

/** A cell is a number, a text, or `[attributes, content]` as XML. */
function cellXml(value, at) {
  if (Array.isArray(value)) return `<c r="${at}" ${value[0]}>${value[1]}</c>`;
  return typeof value === 'number'
    ? `<c r="${at}"><v>${value}</v></c>`
    : `<c r="${at}" t="${value.startsWith('#') ? 'e' : 'str'}"><v>${value}</v></c>`;
}

const rowsXml = (rows, hiddenRows = []) =>
  rows
    .map(
      (cells, index) =>
        `<row r="${index + 1}" hidden="${Number(hiddenRows.includes(index + 1))}">${cells.map((cell, column) => cellXml(cell, `${'ABCDEFG'[column]}${index + 1}`)).join('')}</row>`,
    )
    .join('');

/**
 * Each sheet has `rows`, or their `xml`, and may have a `name`, a `state`, `hiddenRows`, and XML
 * `before` and `after` its rows. Style n has the nth of `formats`: a pattern or a built-in id.
 */
export function xlsxOf(sheets, { formats = [], strings = '', properties = '' } = {}) {
  const each = (write) => sheets.map((sheet, index) => write(sheet, index + 1)).join('');
  const idOf = (format, index) => (typeof format === 'number' ? format : 164 + index);
  const patterns = formats.map((format, index) =>
    typeof format === 'number'
      ? ''
      : `<numFmt numFmtId="${idOf(format, index)}" formatCode="${format.replaceAll('"', '&quot;').replaceAll('<', '&lt;')}"/>`,
  );
  return zipOf({
    'xl/workbook.xml': `<workbook xmlns:r="${RELATION}"><workbookPr ${properties}/><sheets>${each(({ name, state = 'visible' }, n) => `<sheet name="${name ?? `S${n}`}" state="${state}" sheetId="${n}" r:id="r${n}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((_, n) => `<Relationship Id="r${n}" Type="${RELATION}/worksheet" Target="worksheets/sheet${n}.xml"/>`)}</Relationships>`,
    'xl/sharedStrings.xml': `<sst>${strings}</sst>`,
    'xl/styles.xml': `<styleSheet><numFmts>${patterns.join('')}</numFmts><cellXfs><xf numFmtId="0"/>${formats.map((format, index) => `<xf numFmtId="${idOf(format, index)}"/>`).join('')}</cellXfs></styleSheet>`,
    ...Object.fromEntries(
      sheets.map(({ rows, hiddenRows, xml, before = '', after = '' }, index) => [
        `xl/worksheets/sheet${index + 1}.xml`,
        `<worksheet>${before}<sheetData>${xml ?? rowsXml(rows, hiddenRows)}</sheetData>${after}</worksheet>`,
      ]),
    ),
  });
}

/** A cell is a text, or `[attributes, content]` as XML. */
export const odsRow = (cells, attributes = '') =>
  `<table:table-row ${attributes}>${cells
    .map((cell) => (Array.isArray(cell) ? cell : ['', `<text:p>${cell}</text:p>`]))
    .map(([own, content = '']) => `<table:table-cell ${own}>${content}</table:table-cell>`)
    .join('')}</table:table-row>`;

/** Each sheet has a `name` and its `rows` as XML, and may be `hidden`. */
export const odsOf = (sheets) =>
  zipOf({
    mimetype: 'application/vnd.oasis.opendocument.spreadsheet',
    'content.xml': `<office:document-content><office:automatic-styles><style:style style:name="ta2"><style:table-properties table:display="false"/></style:style></office:automatic-styles><office:body><office:spreadsheet>${sheets
      .map(
        ({ name, hidden, rows }) =>
          `<table:table table:name="${name}" table:style-name="${hidden ? 'ta2' : 'ta1'}">${rows.join('')}</table:table>`,
      )
      .join('')}</office:spreadsheet></office:body></office:document-content>`,
  });
