import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PNG } from '../../testing/records/events.ts';
import { exifOf, phonePhoto, PLACE, PLAIN_JPEG, PLAIN_WEBP } from '../../testing/samples/photos.ts';
import { inspectImage } from './inspection.ts';
import { pngChunk } from './metadata/png.ts';

const stripped = (bytes) => inspectImage(bytes, 'file').bytes;
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));
const be = (value, size = 4) => Buffer.from(value.toString(16).padStart(2 * size, '0'), 'hex');
const le = (value) => be(value).reverse();
const UPRIGHT = Buffer.from('4d4d002a00000008000101120003000000010006000000000000', 'hex');

const riff = (name, data) => join(name, le(data.length), data);
const webp = (flags, ...extras) =>
  riff(
    'RIFF',
    join(
      'WEBP',
      riff('VP8X', join([flags, 0, 0, 0, 3, 0, 0, 1, 0, 0])),
      PLAIN_WEBP.subarray(12),
      ...extras,
    ),
  );
const png = (...extras) => join(PNG.subarray(0, 33), ...extras, PNG.subarray(33));
const GIF = Buffer.from('R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7', 'base64');

const box = (type, ...parts) => join(be(8 + join(...parts).length), type, ...parts);
function avif(exif) {
  const head = (at) =>
    join(
      box('ftyp', 'avif', be(0), 'avifmif1'),
      box(
        'meta',
        be(0),
        box(
          'iinf',
          be(0),
          be(2, 2),
          ...['av01', 'Exif'].map((type, item) =>
            box('infe', be(0x02000000), be(item + 1, 2), be(0, 2), type, '\0'),
          ),
        ),
        box(
          'iloc',
          be(0),
          be(0x4400, 2),
          be(2, 2),
          be(1, 2),
          be(0, 2),
          be(1, 2),
          be(at),
          be(6),
          be(2, 2),
          be(0, 2),
          be(1, 2),
          be(at + 6),
          be(exif.length),
        ),
        box('iprp', box('ipco', box('ispe', be(0), be(4), be(2)), box('irot', [3]))),
      ),
    );
  return join(head(head(0).length + 8), box('mdat', 'pixels', exif));
}

const CASES = {
  JPEG: [
    phonePhoto(),
    join(
      PLAIN_JPEG.subarray(0, 2),
      [0xff, 0xe1, 0, 34],
      'Exif\0\0',
      UPRIGHT,
      PLAIN_JPEG.subarray(2),
    ),
  ],
  'an upright JPEG': [phonePhoto(1), PLAIN_JPEG],
  PNG: [
    join(png(pngChunk('eXIf', exifOf(6)), pngChunk('tEXt', join(PLACE))), PLACE),
    png(pngChunk('eXIf', UPRIGHT)),
  ],
  WebP: [
    webp(0x0c, riff('EXIF', exifOf(6)), riff('XMP ', join(PLACE))),
    webp(0x08, riff('EXIF', UPRIGHT)),
  ],
  'an upright WebP': [webp(0x08, riff('EXIF', exifOf(1))), webp(0)],
  GIF: [join(GIF.subarray(0, -1), [0x21, 0xfe, PLACE.length], PLACE, '\0;'), GIF],
  AVIF: [avif(exifOf(1)), avif(Buffer.alloc(exifOf(1).length))],
};

it.each(Object.entries(CASES))(
  'leaves of %s the picture and its way up',
  (_name, [given, expected]) => {
    expect(given.includes(PLACE)).toBe(true);
    expect(stripped(given).toString('hex')).toBe(expected.toString('hex'));
    expect(stripped(expected).toString('hex')).toBe(expected.toString('hex'));
  },
);

it('takes, passes over or refuses any damaged image, and never makes one much larger', () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 6 });
  fc.assert(
    fc.property(
      fc.constantFrom(...Object.values(CASES)),
      damage,
      fc.nat(),
      ([given], changes, cut) => {
        const bytes = Buffer.from(given.subarray(0, given.length - (cut % 40)));
        for (const [at, value] of changes) bytes[at % bytes.length] = value;
        try {
          expect(inspectImage(bytes, 'file')?.bytes.length ?? 0).toBeLessThanOrEqual(
            bytes.length + 32,
          );
        } catch (error) {
          expect(error).toMatchObject({ status: 400 });
        }
      },
    ),
    { seed: 20_310_115, numRuns: 3000 },
  );
});
