const ORIENTATION = 0x0112;
const UPRIGHT = 1;

/** What JPEG, and some WebP writers, put before the EXIF data. */
export const EXIF_MARK = Buffer.from('Exif\0\0', 'latin1');

/** EXIF data that holds only the image's orientation. Undefined if the image is already upright. */
export function orientationOnly(given: Buffer): Buffer | undefined {
  const orientation = orientationIn(
    given.subarray(given.indexOf(EXIF_MARK) === 0 ? EXIF_MARK.length : 0),
  );
  if (orientation <= UPRIGHT || orientation > 8) return undefined;
  // A big-endian TIFF header, and one directory of one entry that holds one short.
  return Buffer.from(`4d4d002a0000000800010112000300000001000${orientation}000000000000`, 'hex');
}

function orientationIn(tiff: Buffer): number {
  if (tiff.length < 8) return UPRIGHT;
  const view = new DataView(tiff.buffer, tiff.byteOffset, tiff.length);
  const isLittleEndian = tiff.toString('latin1', 0, 2) === 'II';
  const directory = view.getUint32(4, isLittleEndian);
  if (directory + 2 > tiff.length) return UPRIGHT;
  const end = Math.min(tiff.length, directory + 2 + 12 * view.getUint16(directory, isLittleEndian));
  for (let at = directory + 2; at + 12 <= end; at += 12)
    if (view.getUint16(at, isLittleEndian) === ORIENTATION)
      return view.getUint16(at + 8, isLittleEndian);
  return UPRIGHT;
}
