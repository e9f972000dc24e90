import type { QuestPart } from '../core/part.ts';
import { cancellingRoutes } from './cancelling.ts';

/** Cancelling a quest, and asking staff to. */
export const cancellationsPart = {
  routes: [cancellingRoutes],
} satisfies QuestPart;
