import { EXIF_MARK, orientationOnly } from './exif.ts';

const [APP0, APP1, APP2, APP14, APP15] = [0xe0, 0xe1, 0xe2, 0xee, 0xef];
const [START_OF_SCAN, END_OF_IMAGE, COMMENT] = [0xda, 0xd9, 0xfe];

/** The parts of a JPEG to keep. Anything after the image's end is dropped: phones put second pictures and videos there. */
export function* jpegParts(jpeg: Buffer): Generator<Buffer> {
  yield jpeg.subarray(0, 2);
  for (let at = nextMarker(jpeg, 2); at < jpeg.length;) {
    const marker = jpeg[at + 1] ?? END_OF_IMAGE;
    if (marker === END_OF_IMAGE || at + 4 > jpeg.length) {
      yield jpeg.subarray(at, at + 2);
      return;
    }
    const end = at + 2 + Math.max(2, jpeg.readUInt16BE(at + 2));
    const next = nextMarker(jpeg, end);
    const isMetadata = marker === COMMENT || (marker >= APP0 && marker <= APP15);
    const kept = isMetadata && neededOf(marker, jpeg.subarray(at + 4, end));
    if (kept)
      yield Buffer.concat([
        Buffer.from([0xff, marker, (kept.length + 2) >> 8, kept.length + 2]),
        kept,
      ]);
    if (!isMetadata) yield jpeg.subarray(at, marker === START_OF_SCAN ? next : end);
    at = next;
  }
}

/** Keeps only what affects how the image looks: its density, orientation and colours. */
function neededOf(marker: number, data: Buffer): Buffer | undefined {
  const startsWith = (name: string) => data.toString('latin1', 0, name.length) === name;
  // The two zeros say that it has no thumbnail.
  if (marker === APP0 && startsWith('JFIF\0'))
    return Buffer.concat([data.subarray(0, 12), Buffer.alloc(2)]);
  const exif =
    marker === APP1 && startsWith('Exif') && orientationOnly(data.subarray(EXIF_MARK.length));
  if (exif) return Buffer.concat([EXIF_MARK, exif]);
  return (marker === APP2 && startsWith('ICC_PROFILE')) || (marker === APP14 && startsWith('Adobe'))
    ? data
    : undefined;
}

/** Passes over padding, and over the escapes and restart marks inside a scan. */
function nextMarker(jpeg: Buffer, from: number): number {
  for (let at = from; at < jpeg.length - 1; at++) {
    const code = jpeg[at] === 0xff ? (jpeg[at + 1] ?? 0) : 0;
    if (code >= 0xc0 && code !== 0xff && (code < 0xd0 || code > 0xd8)) return at;
  }
  return jpeg.length;
}
