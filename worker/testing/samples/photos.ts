// Small images with a place hidden in each kind of metadata. The browser tests share this file.

export const PLACE = '51.5203N 0.0712W';

/** Four pixels by two, with no metadata. */
export const PLAIN_JPEG = Buffer.from(
  '/9j/4AAQSkZJRgABAQAAAQABAAD/2wBDABALDA4MChAODQ4SERATGCgaGBYWGDEjJR0oOjM9PDkzODdASFxOQERXRTc4UG1RV19iZ2hnPk1xeXBkeFxlZ2P/wAALCAACAAQBAREA/8QAFAABAAAAAAAAAAAAAAAAAAAABf/EABQQAQAAAAAAAAAAAAAAAAAAAAD/2gAIAQEAAD8AHf/Z',
  'base64',
);
export const PLAIN_WEBP = Buffer.from(
  'UklGRh4AAABXRUJQVlA4TBEAAAAvA0AAAAdQjyLXo/+BiOh/AAA=',
  'base64',
);

/** Little-endian, as most phones write it: a description, the way up, and then the description's words. */
export function exifOf(orientation) {
  const tiff = Buffer.from(
    '49492a00080000000200' + '0e010200110000002600000012010300010000000000000000000000',
    'hex',
  );
  tiff[30] = orientation;
  return Buffer.concat([tiff, Buffer.from(`${PLACE}\0\0`)]);
}

function segment(marker, ...parts) {
  const data = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([0xff, marker, 0, data.length + 2]), data]);
}

/** With EXIF, XMP, a comment and a trailer. An orientation of 6 is a phone that was held upright. */
export const phonePhoto = (orientation = 6) =>
  Buffer.concat([
    PLAIN_JPEG.subarray(0, 2),
    segment(0xe1, 'Exif\0\0', exifOf(orientation)),
    segment(0xe1, 'http://ns.adobe.com/xap/1.0/\0', PLACE),
    segment(0xfe, PLACE),
    PLAIN_JPEG.subarray(2),
    Buffer.from(PLACE),
  ]);
