import { imageDimensionsFromData, type ImageType } from 'image-dimensions';
import { invalidField } from '../errors.ts';
import { gifParts } from './metadata/gif.ts';
import { blankHeif } from './metadata/heif.ts';
import { jpegParts } from './metadata/jpeg.ts';
import { pngParts } from './metadata/png.ts';
import { webpParts, withHeaderMended } from './metadata/webp.ts';

/** A small file can unpack to more than a phone has memory for. */
const MOST_PIXELS = 64_000_000;
const MOST_PARTS = 50_000;

// No library that runs in a Worker strips metadata from all of these and keeps the orientation. The
// pixels are not encoded again.
const STRIPPERS: Record<ImageType, (image: Buffer) => Buffer> = {
  jpeg: (image) => joined(jpegParts(image)),
  png: (image) => joined(pngParts(image)),
  gif: (image) => joined(gifParts(image)),
  webp: (image) => withHeaderMended(joined(webpParts(image))),
  avif: blankHeif,
  heic: blankHeif,
};

/**
 * Returns an image without its location and other metadata, or undefined for any other file. The
 * type is read from the content, since the sender could put anything in a name or a header.
 */
export function inspectImage(given: Uint8Array, field: string) {
  const file = Buffer.from(given.buffer, given.byteOffset, given.length);
  const measured = measure(file);
  // A photo whose size cannot be read is not shown, and still loses its location.
  const format = measured?.type ?? photoFormatOf(file);
  if (!format) return undefined;
  const pixels = measured ? measured.width * measured.height : 0;
  try {
    return {
      bytes: STRIPPERS[format](file),
      type: `image/${format}`,
      isReadable: pixels > 0,
      isTooLarge: pixels > MOST_PIXELS,
    };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw invalidField(
      field,
      'is a damaged image, whose location cannot be removed: save it again',
    );
  }
}

export const TOO_MANY_PIXELS = `has more than ${MOST_PIXELS / 1_000_000} million pixels: make it smaller`;

function photoFormatOf(file: Buffer): ImageType | undefined {
  if (file.toString('hex', 0, 3) === 'ffd8ff') return 'jpeg';
  return /^ftyp(avi|hei|hev|mif1|msf1)/.test(file.toString('latin1', 4, 12)) ? 'heic' : undefined;
}

function measure(bytes: Uint8Array) {
  try {
    return imageDimensionsFromData(bytes);
  } catch {
    // The header is cut short.
    return undefined;
  }
}

function joined(parts: Iterable<Buffer>): Buffer {
  const kept = [];
  for (const part of parts) if (kept.push(part) > MOST_PARTS) throw new RangeError();
  return Buffer.concat(kept);
}
