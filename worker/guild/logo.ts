import { sql } from 'drizzle-orm';
import { Hono, type Context } from 'hono';
import { guild } from '../../drizzle/guild.ts';
import { allow } from '../accounts/viewer.ts';
import { saveBranding } from '../platform/guild-settings/branding-cache.ts';
import { guardUnchanged } from '../platform/database/guards.ts';
import { auditGuild, saveGuild } from '../platform/guild-settings/guild-rules.ts';
import { describe } from '../platform/http/operation.ts';
import { IMAGE_RULE, imageUpload, imageUrlOf, replaceImage } from '../platform/images/images.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { guildAnswer, readGuild, type Guild } from './settings.ts';

export const logoRoutes = new Hono<Scoped>()
  .put(
    '/admin/guild/logo',
    describe(`Upload the guild's logo: ${IMAGE_RULE}`, { 200: guildAnswer }),
    allow('ADMIN'),
    imageUpload,
    async (c) => c.json({ guild: await setLogo(c.env, c.var.viewer, c.req) }),
  )
  .delete(
    '/admin/guild/logo',
    describe("Remove the guild's logo", { 200: guildAnswer }),
    allow('ADMIN'),
    async (c) => c.json({ guild: await setLogo(c.env, c.var.viewer, null) }),
  );

async function setLogo(
  scope: Scope,
  admin: { id: string },
  request: Context['req'] | null,
): Promise<Guild> {
  const { db } = scope;
  const [before, [stored]] = await Promise.all([
    readGuild(scope),
    db.select({ key: guild.logoImageKey }).from(guild),
  ]);
  const replaced = stored?.key ?? null;
  return replaceImage(scope, request, replaced, async (logoImageKey) => {
    const branding = await saveBranding(scope, [
      guardUnchanged('same_logo', sql`(select ${guild.logoImageKey} from ${guild}) is ${replaced}`),
      saveGuild(scope, { logoImageKey }),
      ...auditGuild(scope, admin, before.name, {
        before: { logo: before.logoUrl },
        after: { logo: imageUrlOf(logoImageKey) },
      }),
    ]);
    return { replaced, result: { ...before, ...branding } };
  });
}
