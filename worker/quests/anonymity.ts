import type { Situation } from './situation.ts';

const SHORTEST_NAME = 3;

const patternOf = (name: string) =>
  name
    .replace(/[$()*+./?[\\\]^{|}]/g, '\\$&')
    .replace(/\s+/g, '\\s+')
    .replace(/['’]/g, "['’]");

/**
 * Staff's words for a client, without the full name or address of anyone who is or was in the
 * quest's party. A first name alone cannot be told from a word.
 */
export function withoutMembers({ everMembers }: Situation, text: string): string {
  const names = everMembers
    .flatMap(({ email, name }) => [email, name])
    .filter((name) => name.length >= SHORTEST_NAME);
  if (names.length === 0) return text;
  return text.replace(
    new RegExp(`(?<![\\p{L}\\p{N}])(${names.map(patternOf).join('|')})(?![\\p{L}\\p{N}])`, 'giu'),
    '[a party member]',
  );
}
