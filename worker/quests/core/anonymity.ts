import { warnOfNames, withoutPeople } from '../../accounts/without-names.ts';
import type { Situation } from './lifecycle/situation.ts';

/**
 * Words for a client, without the full name or address of anyone who is or was in the quest's
 * party, other than their writer. A first name alone cannot be told from a word.
 */
export function withoutMembers(situation: Situation, text: string): string {
  const { scope, everMembers, viewer, quest } = situation;
  // Writers may sign their words, and yet not notice their own name in a link.
  warnOfMembers(situation, text);
  const others = everMembers.filter(({ id }) => id !== viewer.id || quest.leads === null);
  return withoutPeople(scope, others, text);
}

/** For a link or a text that the client reads. */
export function warnOfMembers({ scope, everMembers }: Situation, text: string): void {
  warnOfNames(scope, everMembers, text);
}

/** The same without even the writer's name, for words that the guild passes on as its own. */
export const withoutAnyMember = ({ scope, everMembers }: Situation, text: string): string =>
  withoutPeople(scope, everMembers, text);
