import { indexedWordsOf } from '../../platform/input/indexed-words.ts';

/** What the search index holds of a brief. */
export const searchTextOf = ({
  title,
  description,
  techStack,
}: {
  title: string;
  description: string;
  techStack: string[];
}): string => indexedWordsOf([title, description, ...techStack].join(' '));
