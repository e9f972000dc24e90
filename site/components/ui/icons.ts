import * as FILES from './icon-files.ts';

export type IconName = keyof typeof FILES;

/** The markup inside each icon's <svg>. A board shows some eighty icons, so these are strings, not components. */
export const DRAWINGS = Object.fromEntries(
  Object.entries(FILES).map(([name, file]) => [
    name,
    file.replace(/^.*?<svg[^>]*>|<\/svg>|\n */gs, ''),
  ]),
) as Record<IconName, string>;
