import { Unzip, UnzipInflate } from 'fflate';
import { Parser } from 'htmlparser2';
import { invalidField } from '../../errors.ts';
import { MOST_UNPACKED_MEBIBYTES } from '../limits.ts';

/** Deflate packs about a thousand bytes into one, so a step of this size unpacks to a megabyte at most. */
const BYTES_A_STEP = 1024;
const MOST_PARTS = 1000;
/** The parser's work for each element grows with the depth. */
const MOST_DEPTH = 64;

/** The XML files in a workbook's zip, by their paths in lower case. */
export type Parts = Map<string, Uint8Array[]>;

export const damaged = () =>
  invalidField('file', 'is not a workbook that can be read: save it as .xlsx or CSV');

/** Bytes are counted as they come out, whatever size the zip declares. */
export function unpack(bytes: Uint8Array): Parts {
  const parts: Parts = new Map();
  let [count, size] = [0, 0];
  const unzip = new Unzip((part) => {
    if (++count > MOST_PARTS) throw damaged();
    const chunks: Uint8Array[] = [];
    const path = part.name.toLowerCase().replaceAll('\\', '/');
    if (/\.(xml|rels)$/.test(path)) parts.set(path, chunks);
    part.ondata = (error, chunk) => {
      if (error) throw error;
      size += chunk.length;
      if (size > MOST_UNPACKED_MEBIBYTES * 1024 * 1024)
        throw invalidField(
          'file',
          `unpacks to more than ${MOST_UNPACKED_MEBIBYTES} MiB: save the list as CSV`,
        );
      chunks.push(chunk);
    };
    part.start();
  });
  unzip.register(UnzipInflate);
  for (let at = 0; at < bytes.length; at += BYTES_A_STEP)
    unzip.push(bytes.subarray(at, at + BYTES_A_STEP), at + BYTES_A_STEP >= bytes.length);
  return parts;
}

export type Attributes = Partial<Record<string, string>>;

/** Names come without their namespace's prefix. `within` holds the open elements, outermost first. */
export interface XmlVisitor {
  open?: (name: string, attributes: Attributes, within: string[]) => void;
  text?: (text: string, within: string[]) => void;
  close?: (name: string, within: string[]) => void;
}

const withoutPrefix = (name: string) => name.slice(name.indexOf(':') + 1);

/** Streams a part, which is never held as a tree. One that is missing or cut short is refused. */
export function walk(part: Uint8Array[] | undefined, { open, text, close }: XmlVisitor): void {
  if (!part) throw damaged();
  const within: string[] = [];
  let attributes: Attributes = {};
  const parser = new Parser(
    {
      onopentagname() {
        attributes = {};
      },
      onattribute(name, value) {
        if (!name.startsWith('xmlns')) attributes[withoutPrefix(name)] ??= value;
      },
      onopentag(tag) {
        const name = withoutPrefix(tag);
        open?.(name, attributes, within);
        if (within.push(name) > MOST_DEPTH) throw damaged();
      },
      ontext: (content) => text?.(content, within),
      onclosetag(tag) {
        within.pop();
        close?.(withoutPrefix(tag), within);
      },
    },
    { xmlMode: true },
  );
  const decoder = new TextDecoder();
  for (const chunk of part) parser.write(decoder.decode(chunk, { stream: true }));
  if (within.length > 0) throw damaged();
}

export const isTrue = (attribute: string | undefined): boolean =>
  attribute === '1' || attribute === 'true';
