import { not } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { EVENT_HOSTS } from '../../drizzle/vocabulary.ts';
import { anAdminExists, isAdmin } from '../accounts/admins.ts';
import { guardUniqueAddress, newAccount, personFields } from '../accounts/new-account.ts';
import { completeSignIn, signInAnswer } from '../accounts/sessions/signing-in.ts';
import { hashPassword, password } from '../accounts/sign-in/passwords.ts';
import { findAccount } from '../accounts/user.ts';
import { runJobs } from '../platform/background/jobs.ts';
import { guard } from '../platform/database/guards.ts';
import { conflict, forbidden } from '../platform/errors.ts';
import { DEFAULT_BRANDING, guildNameField } from '../platform/guild-settings/branding.ts';
import { refreshBranding } from '../platform/guild-settings/branding-cache.ts';
import { auditGuild, DEFAULT_RULES, saveGuild } from '../platform/guild-settings/guild-rules.ts';
import { describe } from '../platform/http/operation.ts';
import { blankable, choice, text } from '../platform/input/fields.ts';
import { jsonBody } from '../platform/input/validation.ts';
import type { Scoped } from '../platform/scope.ts';
import { isSameSecret } from '../platform/secrets.ts';
import { timeZoneField } from '../platform/time-zones.ts';
import { moveDeadlines } from './moving-deadlines.ts';

export const firstAdminRoutes = new Hono<Scoped>()
  .get(
    '/auth/setup',
    describe('Whether the guild still needs its first admin', {
      200: z.object({ needed: z.boolean() }),
    }),
    async (c) => c.json({ needed: !(await findAccount(c.env.db, isAdmin)) }),
  )
  .post(
    '/auth/setup',
    describe('Create the first admin with SETUP_TOKEN', { 201: signInAnswer }),
    jsonBody(
      z.object({
        token: text(200),
        ...personFields,
        password,
        guildName: blankable(guildNameField),
        timeZone: blankable(timeZoneField),
        companyApproval: z.boolean().optional(),
        reviewRevisions: z.boolean().optional(),
        eventHosts: choice(EVENT_HOSTS).optional(),
      }),
    ),
    async (c) => {
      const { settings } = c.env;
      const { token, name, email, password, guildName, ...rules } = c.req.valid('json');
      if (!settings.SETUP_TOKEN || !isSameSecret(token, settings.SETUP_TOKEN))
        throw forbidden('This is not the setup link of this guild.');

      const { id, write } = newAccount(c.env, {
        name,
        email,
        emailVerified: true,
        passwordHash: await hashPassword(password),
        role: 'ADMIN',
      });
      const chosen = { name: guildName, ...rules };
      const admission = await completeSignIn(c, { id, email }, [
        guard('no_admin_yet', not(anAdminExists), () =>
          conflict('ALREADY_SET_UP', 'This guild already has an admin. Sign in instead.'),
        ),
        write,
        saveGuild(c.env, { ...chosen, showsChecklist: true }),
        ...(await moveDeadlines(c.env, DEFAULT_BRANDING.timeZone, rules.timeZone)),
        ...auditGuild(c.env, { id }, guildName ?? DEFAULT_BRANDING.name, {
          before: {
            name: DEFAULT_BRANDING.name,
            timeZone: DEFAULT_BRANDING.timeZone,
            ...DEFAULT_RULES,
          },
          after: chosen,
        }),
        guardUniqueAddress,
      ]);
      await runJobs(c.env, [refreshBranding]);
      return c.json(admission, 201);
    },
  );
