import { searchNameOf } from '../../platform/input/search.ts';
import { referenceOf } from '../registrations/registration.ts';

interface Guest {
  id: string;
  name: string;
  email: string | null;
}

/**
 * Given every name at an event, says what tells a guest from their namesakes, if they have any. A
 * volunteer may not read an address, so it is only enough for the guest to know theirs by.
 */
export function tellingApart(everyone: { name: string }[]): (guest: Guest) => string | undefined {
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
