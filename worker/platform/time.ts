export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Times are ISO 8601 strings in UTC throughout, so they sort and compare as text. */
export const after = (time: string, milliseconds: number): string =>
  new Date(Date.parse(time) + milliseconds).toISOString();

/** For a column that says when something is due. It sorts before every time. */
export const AT_ONCE = '';
