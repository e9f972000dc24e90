import { warnOfNames, withoutPeople } from '../../accounts/without-names.ts';
import type { Situation } from './lifecycle/situation.ts';

/**
 * Removes the full name and email address of every past or present member from text that a client will
 * read, except the writer's own. First names stay, since they cannot be told from ordinary words.
 */
export function withoutMembers(situation: Situation, text: string): string {
  const { scope, everMembers, viewer, quest } = situation;
  // The writer's name is kept, but they are warned, since they may not notice it in a link.
  warnOfMembers(situation, text);
  const others = everMembers.filter(({ id }) => id !== viewer.id || quest.leads === null);
  return withoutPeople(scope, others, text);
}

/** Warns the writer if a link or a text that the client will read names a member. */
export function warnOfMembers({ scope, everMembers }: Situation, text: string): void {
  warnOfNames(scope, everMembers, text);
}

/** Removes the writer's name too, for text that the guild passes on as its own. */
export const withoutAnyMember = ({ scope, everMembers }: Situation, text: string): string =>
  withoutPeople(scope, everMembers, text);
