import { figure } from '../labels.ts';

/**
 * The largest posts. `text` fits the API's largest body, encoded as a form. `file` fits a phone's
 * photo, so that one over the API's limit is refused on its own page.
 */
const LARGEST = {
  text: { mebibytes: 3, remedy: 'shorten it' },
  file: { mebibytes: 16, remedy: 'choose a smaller file' },
};
/** Our largest form, 50 questions with 50 checkboxes each, has about half this many fields. */
const MOST_FIELDS = 5000;

/** Each name's values, in order. */
export type Fields = Map<string, (string | Blob)[]>;

export const indexFields = (entries: Iterable<[string, string | Blob]>): Fields =>
  new Map(
    Array.from(
      Map.groupBy(entries, ([name]) => name),
      ([name, group]) => [name, group.map(([, value]) => value)],
    ),
  );

/** A post's fields, or the answer that refuses it. Its size and its count are checked before it is parsed. */
export async function readPostedForm(request: Request): Promise<Fields | Response> {
  const type = request.headers.get('Content-Type') ?? '';
  const boundary = /^multipart\/.*?boundary="?([^";]+)/i.exec(type)?.[1];
  const { mebibytes, remedy } = LARGEST[boundary ? 'file' : 'text'];
  const body = await readUpTo(request, mebibytes * 1024 * 1024);
  if (!body) return tooLarge(`This form is larger than ${mebibytes} MiB. Go back and ${remedy}.`);
  if (occursMoreThan(body, boundary ? `\n--${boundary}` : '&', MOST_FIELDS - (boundary ? 0 : 1)))
    return tooLarge(`This form has more than ${figure(MOST_FIELDS)} fields.`);
  const parsing = new Response(body, { headers: { 'Content-Type': type } }).formData();
  return indexFields(await parsing.catch(() => []));
}

const tooLarge = (message: string) => new Response(message, { status: 413 });

// A chunked post declares no length, so the bytes are counted as they come.
async function readUpTo({ body }: Request, most: number): Promise<Buffer<ArrayBuffer> | undefined> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (body as ReadableStream<Uint8Array> | null)?.values({
    preventCancel: true,
  }) ?? []) {
    size += chunk.byteLength;
    if (size > most) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function occursMoreThan(body: Buffer, separator: string, most: number): boolean {
  let count = 0;
  for (let at = body.indexOf(separator); at !== -1; at = body.indexOf(separator, at + 1))
    if (++count > most) return true;
  return false;
}

/** These fields are never saved for later, and never drawn again. */
export const SECRET_FIELDS = ['password', 'code'];
