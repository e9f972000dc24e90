import { and, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { guild } from '../../drizzle/guild.ts';
import { EVENT_HOSTS } from '../../drizzle/vocabulary.ts';
import { allow, requireNoApiKey } from '../accounts/viewer.ts';
import { saveBranding } from '../platform/guild-settings/branding-cache.ts';
import {
  brandingShape,
  DEFAULT_BRANDING,
  guildNameField,
  readBranding,
} from '../platform/guild-settings/branding.ts';
import { retryOnRace } from '../platform/database/commit.ts';
import { guardUnchanged } from '../platform/database/guards.ts';
import { invalidField } from '../platform/errors.ts';
import {
  auditGuild,
  DEFAULT_RULES,
  readGuildRules,
  reviewsRevisions,
  saveGuild,
} from '../platform/guild-settings/guild-rules.ts';
import { describe } from '../platform/http/operation.ts';
import { email } from '../platform/input/email-address.ts';
import { choice, clearable, digits, oneLine, optionalText } from '../platform/input/fields.ts';
import { fold } from '../platform/input/search.ts';
import { jsonBody } from '../platform/input/validation.ts';
import {
  DEFAULT_MONEY_RULES,
  moneyRulesShape,
  readMoneyRules,
} from '../platform/guild-settings/money-rules.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { timeZoneField } from '../platform/time-zones.ts';
import { accentField } from './accent.ts';
import { guardMoneySettings, moneyFields } from './money-settings.ts';
import { moveDeadlines } from './moving-deadlines.ts';
import { STARTING_ABOUT } from './starting-text.ts';

export const LONGEST_GUILD_PAGE = 40_000;

const guildShape = brandingShape
  .extend({
    about: z.string().describe('Markdown, as are terms and privacy'),
    terms: z.string().nullable(),
    privacy: z.string().nullable(),
    bootcampTracks: z.array(z.string()),
    bootcampWeeks: z.int(),
    companyApproval: z.boolean(),
    eventHosts: z.enum(EVENT_HOSTS),
    staffTwoStep: z.boolean(),
    reviewRevisions: z
      .boolean()
      .describe('A senior reviews each revision before its client sees it'),
    ...moneyRulesShape.shape,
  })
  .meta({ id: 'Guild' });
export type Guild = z.infer<typeof guildShape>;

export const guildAnswer = z.object({ guild: guildShape });

/** A sheet may spell a track in any case, with spaces or underscores. */
const spellingOf = (track: string) => fold(track).replace(/[\s_-]+/g, '');

const tracksField = z
  .array(oneLine(60))
  .min(1)
  .max(50)
  .refine(
    (tracks) => new Set(tracks.map(spellingOf)).size === tracks.length,
    'must not repeat a track',
  );

const settingsFields = z
  .object({
    name: guildNameField.nullable(),
    tagline: clearable(oneLine(160)),
    contactEmail: clearable(email),
    accent: clearable(accentField),
    timeZone: clearable(timeZoneField),
    about: optionalText(LONGEST_GUILD_PAGE),
    terms: optionalText(LONGEST_GUILD_PAGE),
    privacy: optionalText(LONGEST_GUILD_PAGE),
    bootcampTracks: tracksField.nullable(),
    bootcampWeeks: digits(1, 260).nullable(),
    companyApproval: z.boolean().nullable(),
    eventHosts: choice(EVENT_HOSTS).nullable(),
    staffTwoStep: z.boolean().nullable(),
    reviewRevisions: z.boolean().nullable(),
    ...moneyFields,
  })
  .partial();
type Settings = z.infer<typeof settingsFields>;

const DEFAULTS: Guild = {
  ...DEFAULT_BRANDING,
  ...DEFAULT_RULES,
  ...DEFAULT_MONEY_RULES,
  about: STARTING_ABOUT,
  terms: null,
  privacy: null,
};

export const settingsRoutes = new Hono<Scoped>()
  .get('/guild', describe("The guild's name, pages and rules", { 200: guildAnswer }), async (c) =>
    // How to pay is on an invoice, and is not for strangers.
    c.json({
      guild: { ...(await readGuild(c.env)), paymentInstructions: null, invoiceDetails: null },
    }),
  )
  .get(
    '/admin/guild',
    describe('The same, with what goes on invoices', { 200: guildAnswer }),
    allow('ADMIN'),
    async (c) => c.json({ guild: await readGuild(c.env) }),
  )
  .patch(
    '/admin/guild',
    describe("Change the guild's settings. Null puts one back to its default", {
      200: guildAnswer,
    }),
    allow('ADMIN'),
    jsonBody(settingsFields),
    async (c) => {
      const given = c.req.valid('json');
      if (given.staffTwoStep !== undefined) requireNoApiKey(c);
      if (c.env.settings.REVIEW_REVISIONS && given.reviewRevisions === false)
        throw invalidField('reviewRevisions', 'cannot be turned off while REVIEW_REVISIONS is set');
      return c.json({ guild: await retryOnRace(() => change(c.env, c.var.viewer, given)) });
    },
  );

export async function readGuild(scope: Scope): Promise<Guild> {
  const [branding, rules, money, [pages]] = await Promise.all([
    readBranding(scope),
    readGuildRules(scope),
    readMoneyRules(scope),
    scope.db.select({ about: guild.about, terms: guild.terms, privacy: guild.privacy }).from(guild),
  ]);
  return {
    ...DEFAULTS,
    ...branding,
    ...rules,
    ...money,
    ...pages,
    about: pages?.about ?? STARTING_ABOUT,
  };
}

async function change(scope: Scope, admin: { id: string }, given: Settings): Promise<Guild> {
  const [before, [stored]] = await Promise.all([readGuild(scope), scope.db.select().from(guild)]);
  const fields = settingsFields.keyof().options.filter((field) => given[field] !== undefined);
  const defaults = { ...DEFAULTS, reviewRevisions: reviewsRevisions(scope, undefined) };
  const after: Partial<Guild> = Object.fromEntries(
    fields.map((field) => [field, given[field] ?? defaults[field]]),
  );
  // The audit entry records each field's old value, so those values must not have changed since
  // they were read.
  const asRead = fields.map(
    (field) =>
      sql`(select ${guild[field]} from ${guild}) is ${sql.param(stored?.[field] ?? null, guild[field])}`,
  );
  const branding = await saveBranding(scope, [
    guardUnchanged('same_settings', and(...asRead) ?? sql`true`),
    ...guardMoneySettings(scope, before, after),
    saveGuild(scope, given),
    ...(await moveDeadlines(scope, before.timeZone, after.timeZone)),
    ...auditGuild(scope, admin, after.name ?? before.name, {
      before: forTheLog(before),
      after: forTheLog(after),
    }),
  ]);
  return { ...before, ...after, ...branding };
}

const forTheLog = ({ suggestedPrices, ...settings }: Partial<Guild>) => ({
  ...settings,
  suggestedPrices:
    suggestedPrices && Object.entries(suggestedPrices).map((entry) => entry.join(' ')),
});
