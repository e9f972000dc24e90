import * as FILES from './icon-files.ts';

export type IconName = keyof typeof FILES;

/** What lies inside each file's <svg>. A board has some eighty, so each is text and not a component of its own. */
export const DRAWINGS = Object.fromEntries(
  Object.entries(FILES).map(([name, file]) => [
    name,
    file.replace(/^.*?<svg[^>]*>|<\/svg>|\n */gs, ''),
  ]),
) as Record<IconName, string>;
