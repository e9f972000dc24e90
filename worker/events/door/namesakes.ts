import { searchNameOf } from '../../platform/input/search.ts';
import { referenceOf } from '../registrations/registration.ts';

interface Guest {
  id: string;
  name: string;
  email: string | null;
}

/**
 * Returns a function that gives a hint to tell a guest from others with the same name. Door
 * volunteers may not see email addresses, so the hint shows only enough for guests to recognise
 * their own.
 */
export function namesakeHintsFor(
  everyone: { name: string }[],
): (guest: Guest) => string | undefined {
  const byName = Map.groupBy(everyone, ({ name }) => searchNameOf(name));
  return ({ id, name, email }) =>
    (byName.get(searchNameOf(name))?.length ?? 0) > 1
      ? `${email ? masked(email) : 'No address'}, ticket ${referenceOf(id)}`
      : undefined;
}

const masked = (address: string): string =>
  address
    .split('@')
    .map((part) => `${Array.from(part).slice(0, 2).join('')}…`)
    .join('@');
