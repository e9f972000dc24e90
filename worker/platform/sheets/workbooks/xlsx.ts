import { posix } from 'node:path';
import { UNCALCULATED } from '../grid.ts';
import { GENERAL, readNumberFormats, type NumberFormat } from './number-formats.ts';
import { damaged, isTrue, walk, type Attributes, type Parts } from './parts.ts';
import { spanOf, type Cell, type Workbook, type Worksheet } from './workbook.ts';

/** What a sheet's cells refer to by number. */
interface Shared {
  strings: string[];
  formats: NumberFormat[];
}

interface StoredCell {
  attributes: Attributes;
  value?: string;
  hasFormula?: boolean;
}

export function readXlsx(parts: Parts, workbook: Workbook): void {
  const path = pathOf(relationsOf(parts, ''), 'officeDocument') ?? 'xl/workbook.xml';
  const relations = relationsOf(parts, path);
  const sheets: Attributes[] = [];
  let from1904 = false;
  walk(parts.get(path), {
    open(name, attributes) {
      if (name === 'workbookPr') from1904 ||= isTrue(attributes.date1904);
      if (name === 'sheet' && (attributes.state ?? 'visible') === 'visible')
        sheets.push(attributes);
    },
  });
  const shared = {
    strings: readStrings(parts, pathOf(relations, 'sharedStrings') ?? 'xl/sharedstrings.xml'),
    formats: readNumberFormats(parts, pathOf(relations, 'styles') ?? 'xl/styles.xml', from1904),
  };
  for (const { name = '', id } of sheets) {
    const target = relations.find((each) => each.id === id)?.path ?? '';
    readSheet(parts.get(target), workbook.addSheet(name), shared);
    // Two sheets that name one part would have it read twice.
    parts.delete(target);
  }
}

/** The parts that one part points at. */
function relationsOf(parts: Parts, source: string) {
  const { dir, base } = posix.parse(source);
  const relations: { id?: string; type: string; path: string }[] = [];
  walk(parts.get(posix.join(dir, '_rels', `${base}.rels`)) ?? [], {
    open(_, { Id: id, Type: type = '', Target: target }) {
      if (target)
        relations.push({ id, type, path: posix.resolve('/', dir, target).slice(1).toLowerCase() });
    },
  });
  return relations;
}

const pathOf = (relations: ReturnType<typeof relationsOf>, kind: string) =>
  relations.find(({ type }) => type.endsWith(`/${kind}`))?.path;

/** `rPh` holds how a Japanese text is pronounced, which is no part of it. */
const isInText = (within: string[]) => within.at(-1) === 't' && within.at(-2) !== 'rPh';

/** Excel writes a control character as `_x000D_`. */
const unescaped = (text: string) =>
  text.replace(/_x([\dA-F]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));

function readStrings(parts: Parts, path: string): string[] {
  const strings: string[] = [];
  let string = '';
  walk(parts.get(path) ?? [], {
    text(text, within) {
      if (isInText(within)) string += text;
    },
    close(name) {
      if (name !== 'si') return;
      strings.push(unescaped(string));
      string = '';
    },
  });
  return strings;
}

function readSheet(part: Uint8Array[] | undefined, sheet: Worksheet, shared: Shared): void {
  let [row, column, isHidden] = [-1, -1, false];
  let cell: StoredCell = { attributes: {} };
  walk(part, {
    open(name, attributes) {
      const { r, hidden, min, max, ref = '' } = attributes;
      if (name === 'row') {
        [row, column] = [r ? placeOf(`A${r}`).row : row + 1, -1];
        isHidden = isTrue(hidden);
      } else if (name === 'c') {
        ({ row, column } = r ? placeOf(r) : { row, column: column + 1 });
        cell = { attributes };
      } else if (name === 'f') cell.hasFormula = true;
      // A formula's result can be an empty text.
      else if (name === 'v' && cell.attributes.t === 'str') cell.value = '';
      else if (name === 'col' && isTrue(hidden))
        sheet.hideColumns(spanOf(Number(min) - 1, Number(max) - Number(min) + 1));
      else if (name === 'mergeCell') {
        const [first, last] = ref.split(':', 2).map(placeOf);
        if (first && last)
          sheet.mergeDown(spanOf(first.row, last.row - first.row + 1), first.column);
      }
    },
    text(text, within) {
      if (within.at(-1) === 'v' || isInText(within)) cell.value = (cell.value ?? '') + text;
    },
    close(name) {
      if (name === 'c') sheet.fill(spanOf(row), spanOf(column), shownIn(cell, shared));
      if (name === 'row' && isHidden) sheet.hideRows(spanOf(row));
    },
  });
}

/** "B3" is row 2 and column 1, counted from 0. */
function placeOf(reference: string) {
  const [, letters, digits] = /^([A-Z]{1,3})([1-9]\d{0,6})$/.exec(reference.toUpperCase()) ?? [];
  if (!letters) throw damaged();
  const column = Array.from(letters).reduce((sum, each) => 26 * sum + each.charCodeAt(0) - 64, 0);
  return { row: Number(digits) - 1, column: column - 1 };
}

function shownIn({ attributes, value, hasFormula }: StoredCell, shared: Shared): Cell {
  if (value === undefined) return hasFormula ? UNCALCULATED : '';
  const format = shared.formats[Number(attributes.s ?? 0)] ?? GENERAL;
  switch (attributes.t) {
    case 's': {
      const string = shared.strings[Number(value)];
      if (string === undefined) throw damaged();
      return format.text(string);
    }
    case 'str':
    case 'inlineStr':
      return format.text(unescaped(value));
    case 'b':
      return isTrue(value) ? 'TRUE' : 'FALSE';
    case 'd':
      return value.slice(0, 10);
    default:
      // An error, such as #N/A, stays as it is written.
      return Number.isFinite(Number(value)) ? format.number(Number(value)) : value;
  }
}
