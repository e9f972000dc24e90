import type { Situation } from './situation.ts';

const SHORTEST_NAME = 3;

const literally = (text: string) => text.replace(/[$()*+./?[\\\]^{|}]/g, '\\$&');

/** Staff's words for a client, without any member's full name or address. A first name alone cannot be told from a word. */
export function withoutMembers({ members }: Situation, text: string): string {
  const names = members
    .flatMap(({ email, name }) => [email, name])
    .filter((name) => name.length >= SHORTEST_NAME);
  if (names.length === 0) return text;
  return text.replace(
    new RegExp(`(?<![\\p{L}\\p{N}])(${names.map(literally).join('|')})(?![\\p{L}\\p{N}])`, 'giu'),
    '[a party member]',
  );
}
