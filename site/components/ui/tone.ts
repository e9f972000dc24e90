/** The classes of the same names in styles/surfaces.css. */
export type Tone = 'good' | 'info' | 'warn' | 'bad' | 'plain';
