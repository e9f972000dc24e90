import { invalidField } from '../../errors.ts';
import { UNCALCULATED } from '../grid.ts';
import { plainNumber } from './number-formats.ts';
import { damaged, walk, type Attributes, type Parts, type XmlVisitor } from './parts.ts';
import { spanOf, type Span, type Workbook, type Worksheet } from './workbook.ts';

const CELLS = ['table-cell', 'covered-table-cell'];
const SPACES: Partial<Record<string, string>> = { s: ' ', tab: '\t', 'line-break': '\n' };

export function readOds(parts: Parts, workbook: Workbook): void {
  walk(parts.get('meta-inf/manifest.xml') ?? [], {
    open(name) {
      if (name === 'encryption-data')
        throw invalidField('file', 'has a password: save it without one');
    },
  });
  const hiddenStyles = new Set<string | undefined>();
  let style = '';
  let table: XmlVisitor | undefined;
  const isSheet = (name: string, within: string[]) =>
    name === 'table' && within.at(-1) === 'spreadsheet';
  walk(parts.get('content.xml'), {
    open(name, attributes, within) {
      if (name === 'style') style = attributes.name ?? '';
      if (name === 'table-properties' && attributes.display === 'false') hiddenStyles.add(style);
      if (!isSheet(name, within)) table?.open?.(name, attributes, within);
      else if (!hiddenStyles.has(attributes['style-name']))
        table = tableReader(workbook.addSheet(attributes.name ?? ''));
    },
    text: (text, within) => table?.text?.(text, within),
    close(name, within) {
      table?.close?.(name, within);
      if (isSheet(name, within)) table = undefined;
    },
  });
}

function tableReader(sheet: Worksheet): XmlVisitor {
  let [rows, columns, declared] = [spanOf(0, 0), spanOf(0, 0), spanOf(0, 0)];
  let isHidden = false;
  let cell: Attributes = {};
  let text: string | undefined;
  const merges: [Span, number][] = [];
  return {
    open(name, attributes, within) {
      const isShown = (attributes.visibility ?? 'visible') === 'visible';
      if (name === 'table-column') {
        declared = after(declared, attributes['number-columns-repeated']);
        if (!isShown) sheet.hideColumns(declared);
      } else if (name === 'table-row') {
        [rows, columns] = [after(rows, attributes['number-rows-repeated']), spanOf(0, 0)];
        isHidden = !isShown;
      } else if (CELLS.includes(name)) {
        columns = after(columns, attributes['number-columns-repeated']);
        [cell, text] = [attributes, undefined];
        const spanned = countOf(attributes['number-rows-spanned']);
        if (spanned > 1) merges.push([spanOf(rows.from, spanned), columns.from]);
      } else if (name === 'p' && within.at(-1) === 'table-cell')
        text = text === undefined ? '' : `${text}\n`;
      else if (isInCellText(within)) text = (text ?? '') + (SPACES[name] ?? '');
    },
    text(more, within) {
      if (isInCellText(within)) text = (text ?? '') + more.replace(/[\r\n]+/g, ' ');
    },
    close(name) {
      if (name === 'table-cell') sheet.fill(rows, columns, shownIn(cell, text));
      if (name === 'table-row' && isHidden) sheet.hideRows(rows);
      if (name === 'table') for (const merge of merges.splice(0)) sheet.mergeDown(...merge);
    },
  };
}

/** A comment or a drawing in a cell has paragraphs too, but deeper down. */
function isInCellText(within: string[]): boolean {
  const cell = within.lastIndexOf('table-cell');
  return cell !== -1 && within[cell + 1] === 'p';
}

/** Equal rows, and equal cells, are written once with a count. */
const after = ({ from, count }: Span, repeated: string | undefined) =>
  spanOf(from + count, countOf(repeated));

function countOf(attribute = '1'): number {
  if (!/^[1-9]\d{0,8}$/.test(attribute)) throw damaged();
  return Number(attribute);
}

/** The format stores the text that a cell shows beside its value. */
function shownIn(cell: Attributes, text: string | undefined): string {
  const { value, formula } = cell;
  // As in an .xlsx file, thousands separators and exponents are no part of a number.
  const isPlain = text === undefined || /^(\d{1,3}(,\d{3})+(\.0+)?|[\d.,]+E[+-]\d+)$/.test(text);
  if (value !== undefined && (isPlain || Math.abs(Number(value)) >= 1e15))
    return plainNumber(Number(value));
  return text ?? cell['string-value'] ?? cell['date-value'] ?? (formula ? UNCALCULATED : '');
}
