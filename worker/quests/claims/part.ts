import type { QuestPart } from '../core/part.ts';
import { claimRoutes } from './claiming.ts';

/** Claiming a quest, and releasing it. */
export const claimsPart = {
  routes: [claimRoutes],
} satisfies QuestPart;
