import * as z from 'zod';
import { rolesOf } from '../core/lifecycle/permissions.ts';
import { isIn, UNDER_WAY } from '../core/lifecycle/transitions.ts';
import { defineSection, type QuestPart } from '../core/part.ts';
import { deadlineRoutes } from './deadlines.ts';
import { extensionRequestRoutes } from './extension-requests.ts';

/** Deadlines, and the reminders and automatic acceptance that cron runs. */
export const clocksPart = {
  routes: [deadlineRoutes, extensionRequestRoutes],
  section: defineSection({
    shape: { canExtend: z.boolean() },
    show: ({ viewer, quest }) => ({
      canExtend: rolesOf(viewer, quest).includes('IMPARTIAL_STAFF') && isIn(UNDER_WAY, quest),
    }),
  }),
} satisfies QuestPart;
