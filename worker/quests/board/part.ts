import type { QuestPart } from '../core/part.ts';
import { boardRoutes } from './board.ts';

/** The list of quests, with its filters and search. */
export const boardPart = {
  routes: [boardRoutes],
} satisfies QuestPart;
