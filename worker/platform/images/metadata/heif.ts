// AVIF and HEIC. Their parts point at each other by offset, so metadata is overwritten in place.
// They store the orientation outside the EXIF data, so it survives.

interface Box {
  type: string;
  start: number;
  end: number;
}

const METADATA_ITEMS = ['Exif', 'mime', 'uri '];
const METADATA_BOXES = ['uuid', 'mpvd', 'sefd'];
const MOST_ENTRIES = 4096;

/** Throws a RangeError if the file does not hold what it says it does. */
export function blankHeif(given: Buffer): Buffer {
  const file = Buffer.from(given);
  const top = boxesIn(file, 0, file.length);
  for (const { type, start, end } of top)
    if (METADATA_BOXES.includes(type)) file.fill(0, start, end);
  const meta = top.find(({ type }) => type === 'meta');
  const inMeta = meta ? boxesIn(file, meta.start + 4, meta.end) : [];
  const [info, locations, data] = ['iinf', 'iloc', 'idat'].map((name) =>
    inMeta.find(({ type }) => type === name),
  );
  if (!info || !locations) return file;

  const unwanted = boxesIn(file, info.start + (file[info.start] ? 8 : 6), info.end).flatMap(
    ({ start }) => {
      const idSize = file[start] === 3 ? 4 : 2;
      const type = file.toString('latin1', start + 6 + idSize, start + 10 + idSize);
      return METADATA_ITEMS.includes(type) ? file.readUIntBE(start + 4, idSize) : [];
    },
  );
  let blanked = 0;
  for (const { item, start, length } of extentsIn(file, locations, data?.start ?? 0)) {
    if (!unwanted.includes(item)) continue;
    if ((blanked += length) > file.length) throw new RangeError();
    file.fill(0, start, start + length);
  }
  return file;
}

function boxesIn(file: Buffer, from: number, to: number): Box[] {
  const boxes: Box[] = [];
  for (let at = from; at + 8 <= to;) {
    const declared = file.readUInt32BE(at);
    const size = declared === 1 ? Number(file.readBigUInt64BE(at + 8)) : declared || to - at;
    if (size < 8 || boxes.length > MOST_ENTRIES) throw new RangeError();
    boxes.push({
      type: file.toString('latin1', at + 4, at + 8),
      start: at + (declared === 1 ? 16 : 8),
      end: Math.min(at + size, to),
    });
    at += size;
  }
  return boxes;
}

/** The `iloc` box of ISO/IEC 14496-12: where each item's bytes are. */
function* extentsIn(file: Buffer, { start }: Box, inlineData: number) {
  let at = start;
  const take = (size: number) => {
    at += size;
    if (size === 0) return 0;
    return size === 8 ? Number(file.readBigUInt64BE(at - size)) : file.readUIntBE(at - size, size);
  };
  const version = take(4) >>> 24;
  const sizes = take(2);
  const [offsetSize, lengthSize, baseSize] = [sizes >> 12, (sizes >> 8) & 15, (sizes >> 4) & 15];
  const idSize = version < 2 ? 2 : 4;
  let entries = 0;
  for (let items = take(idSize); items > 0; items--) {
    const item = take(idSize);
    const isInline = version > 0 && (take(2) & 15) === 1;
    take(2);
    const base = take(baseSize) + (isInline ? inlineData : 0);
    for (let extents = take(2); extents > 0; extents--) {
      if (++entries > MOST_ENTRIES) throw new RangeError();
      take(version > 0 ? sizes & 15 : 0);
      yield { item, start: base + take(offsetSize), length: take(lengthSize) };
    }
  }
}
