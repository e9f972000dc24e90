import type { Statement } from '../platform/batch.ts';
import type { Scope } from '../platform/scope.ts';
import type { Particulars } from './calendar.ts';
import { isStanding } from './holders.ts';
import { tellGuests } from './telling.ts';
import { whereIs } from './venue.ts';

/** The event as its batch will leave it, for the mail that the same batch queues. */
export const asRevised = (
  { now }: Scope,
  event: Particulars,
  changes: Partial<Particulars>,
): Particulars => ({
  ...event,
  ...changes,
  sequence: event.sequence + 1,
  updatedAt: now,
});

const placeOf = ({ venues: [primary] }: Particulars) => primary && whereIs(primary);

/** Guests hear of a new time or place. Any other edit waits for them on the page. */
export function tellOfChange(scope: Scope, before: Particulars, after: Particulars): Statement[] {
  const changed = [
    (before.startsAt !== after.startsAt || before.endsAt !== after.endsAt) && 'time',
    placeOf(before) !== placeOf(after) && 'place',
  ].filter(Boolean);
  if (changed.length === 0 || after.endsAt <= scope.now) return [];
  return tellGuests(scope, after, isStanding, {
    kind: 'EVENT_CHANGED',
    text: `${after.name} has a change of ${changed.join(' and ')}.`,
    withParticulars: true,
  });
}
