import type { AstroGlobal } from 'astro';
import { ask } from './api.ts';

/** The quest that a page is about. Without it, the page takes the API's status. */
export async function readQuest(
  { locals, response }: Pick<AstroGlobal, 'locals' | 'response'>,
  id: string,
) {
  const { data, status, error } = await ask(locals.api.quests[':id'].$get({ param: { id } }));
  if (error) response.status = status;
  return { quest: data?.quest, status, error };
}
