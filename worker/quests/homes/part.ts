import type { QuestPart } from '../core/part.ts';
import { companyOverviewRoutes } from './company-overview.ts';
import { countRoutes } from './counts.ts';
import { dashboardRoutes } from './dashboard.ts';

/** What a member's or a company's home page shows. */
export const homesPart = {
  routes: [dashboardRoutes, companyOverviewRoutes, countRoutes],
} satisfies QuestPart;
