import type { AstroGlobal } from 'astro';
import { readOrFail } from '../api.ts';

export async function readQuest(
  { locals }: Pick<AstroGlobal, 'locals'>,
  id: string,
  query?: { followUp?: string; read?: string },
) {
  return (await readOrFail(locals.api.quests[':id'].$get({ param: { id }, query }))).quest;
}
