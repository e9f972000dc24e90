import { DAY, HOUR, MINUTE } from '../../worker/public.ts';

const RELATIVE = new Intl.RelativeTimeFormat('en');
const UNITS = [
  ['month', 30 * DAY],
  ['day', DAY],
  ['hour', HOUR],
  ['minute', MINUTE],
] as const;

export function fromNow(at: string): string {
  const distance = Date.parse(at) - Date.now();
  const [unit, length] = UNITS.find(([, each]) => Math.abs(distance) >= each) ?? [];
  return unit && length ? RELATIVE.format(Math.round(distance / length), unit) : 'just now';
}
