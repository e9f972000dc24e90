import { invalidField } from '../errors.ts';
import { decodeCodePage } from './code-pages.ts';

const startsWith = (bytes: Uint8Array, ...mark: number[]) =>
  mark.every((byte, index) => bytes[index] === byte);

export const isZip = (bytes: Uint8Array): boolean => startsWith(bytes, 0x50, 0x4b, 0x03, 0x04);

/** A text file as a spreadsheet may save it: UTF-8, UTF-16 of either order, or a Western code page. */
export function decodeFile(bytes: Uint8Array): string {
  if (startsWith(bytes, 0xd0, 0xcf, 0x11, 0xe0)) {
    throw invalidField('file', 'is an .xls workbook, or has a password: save it as .xlsx or CSV');
  }
  const encoding = unicodeEncodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes).replace(/^\uFEFF+/, '');
  if (text.includes('\0'))
    throw invalidField('file', 'is not text that can be read: save it as CSV in UTF-8');
  return encoding ? text : decodeCodePage(bytes);
}

function unicodeEncodingOf(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, 0xff, 0xfe)) return 'utf-16le';
  if (startsWith(bytes, 0xfe, 0xff)) return 'utf-16be';
  if (startsWith(bytes, 0xef, 0xbb, 0xbf)) return 'utf-8';
  // With no mark, UTF-16 shows by the zero half of its ASCII characters.
  const zero = bytes.subarray(0, 16).indexOf(0);
  if (zero !== -1) return zero % 2 ? 'utf-16le' : 'utf-16be';
  // Text in a code page almost never holds a valid multi-byte sequence. A file that does is UTF-8,
  // and any damage in it stays visible as U+FFFD.
  const asUtf8 = new TextDecoder().decode(bytes);
  const count = (pattern: RegExp) => asUtf8.match(pattern)?.length ?? 0;
  return count(/\uFFFD/g) > count(/[^\p{ASCII}\uFFFD]/gu) ? undefined : 'utf-8';
}
