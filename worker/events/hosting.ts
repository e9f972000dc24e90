import { Hono } from 'hono';
import * as z from 'zod';
import type { EVENT_HOSTS } from '../../drizzle/vocabulary.ts';
import type { Viewpoint } from '../accounts/viewpoint.ts';
import { isMemberOrStaff, isStaff } from '../accounts/user.ts';
import { signedIn } from '../accounts/viewer.ts';
import { forbidden } from '../platform/errors.ts';
import { readGuildRules } from '../platform/guild-settings/guild-rules.ts';
import { describe } from '../platform/http/operation.ts';
import type { Scoped } from '../platform/scope.ts';

export type Hosts = (typeof EVENT_HOSTS)[number];

export const whyNotPublishShape = z
  .string()
  .nullable()
  .describe("Why the guild's `eventHosts` keeps the viewer from publishing, if it does");

export const hostingRoutes = new Hono<Scoped>().get(
  '/hosting',
  describe('Whether one may publish events', {
    200: z.object({ whyNotPublish: whyNotPublishShape }),
  }),
  signedIn,
  async (c) =>
    c.json({
      whyNotPublish: whyNotPublish(c.var.viewer, (await readGuildRules(c.env)).eventHosts),
    }),
);

/** Anyone may prepare a draft. If the guild has not chosen its hosts, anyone may publish too. */
export function whyNotPublish(viewer: Viewpoint, hosts: Hosts | null): string | null {
  if (isStaff(viewer)) return null;
  if (hosts === 'STAFF')
    return "Only the guild's staff can publish an event. Keep it as a draft, and send its link to an admin.";
  if (hosts === 'MEMBERS' && !isMemberOrStaff(viewer))
    return "Only the guild's members and staff can publish an event. Keep it as a draft, and add a member to its team or send its link to an admin.";
  return null;
}

export function requireHost(whyNot: string | null): void {
  if (whyNot) throw forbidden(whyNot, 'NOT_A_HOST');
}
