import { sql } from 'drizzle-orm';
import * as z from 'zod';
import { guild } from '../../../drizzle/guild.ts';
import { payments } from '../../../drizzle/money.ts';
import { PAYMENT_MODES } from '../../../drizzle/vocabulary.ts';
import { commit, type Statement } from '../database/commit.ts';
import type { Database } from '../database/drizzle.ts';
import { preparedRead } from '../database/prepared-read.ts';
import { withDefaults } from './defaults.ts';
import { imageUrlOf } from '../images/images.ts';
import { oneLine } from '../input/fields.ts';
import { DEFAULT_MONEY_RULES, moneyRulesShape } from './money-rules.ts';
import type { Scope } from '../scope.ts';

export const brandingShape = z.object({
  name: z.string(),
  isNamed: z.boolean().describe('Whether an admin has given the guild a name of its own'),
  tagline: z.string(),
  contactEmail: z.string().nullable(),
  logoUrl: z.string().nullable(),
  accent: z.string(),
  timeZone: z.string().describe('An IANA name. Deadlines, mail, invoices and reports go by it'),
  hasTerms: z.boolean(),
  hasPrivacy: z.boolean(),
  payments: z.enum(PAYMENT_MODES),
  currency: z.string(),
  feePercent: z.number(),
  suggestedPrices: moneyRulesShape.shape.suggestedPrices,
  hasBooks: z.boolean().describe('Whether payments are on, or anything has ever been billed'),
});
/** What every page and mail shows of the guild. */
export type Branding = z.infer<typeof brandingShape>;

export const DEFAULT_BRANDING: Branding = {
  name: 'Guildhall',
  isNamed: false,
  tagline: 'A supervised developer guild',
  contactEmail: null,
  logoUrl: null,
  accent: '#17624a',
  timeZone: 'UTC',
  hasTerms: false,
  hasPrivacy: false,
  payments: DEFAULT_MONEY_RULES.payments,
  currency: DEFAULT_MONEY_RULES.currency,
  feePercent: DEFAULT_MONEY_RULES.feePercent,
  suggestedPrices: DEFAULT_MONEY_RULES.suggestedPrices,
  hasBooks: false,
};

export const guildNameField = oneLine(80).regex(/^\P{Cc}*$/u, 'must not hold control characters');

/** For a write that names the guild without a trip to read its name. */
export const guildName = sql`coalesce((select ${guild.name} from ${guild}), ${DEFAULT_BRANDING.name})`;

const readStoredZone = preparedRead([], (db) => [
  db.select({ timeZone: guild.timeZone }).from(guild),
]);

/** Call it together with another read, to share one trip. */
export async function readTimeZone(scope: Scope): Promise<string> {
  const [[stored]] = await readStoredZone(scope, {});
  return stored?.timeZone ?? DEFAULT_BRANDING.timeZone;
}

export const selectBranding = (db: Database) =>
  db
    .select({
      name: guild.name,
      tagline: guild.tagline,
      contactEmail: guild.contactEmail,
      logoImageKey: guild.logoImageKey,
      accent: guild.accent,
      timeZone: guild.timeZone,
      payments: guild.payments,
      currency: guild.currency,
      feePercent: guild.feePercent,
      suggestedPrices: guild.suggestedPrices,
      hasBooks:
        sql`coalesce(${guild.payments}, 'OFF') != 'OFF' or exists (select 1 from ${payments})`.mapWith(
          Boolean,
        ),
      hasTerms: sql`${guild.terms} is not null`.mapWith(Boolean),
      hasPrivacy: sql`${guild.privacy} is not null`.mapWith(Boolean),
    })
    .from(guild);

const readStored = preparedRead([], (db) => [selectBranding(db)]);

/** Call it together with another read, to share one trip. Any `writes` commit first. */
export async function readBranding(scope: Scope, writes: Statement[] = []): Promise<Branding> {
  const [rows] = await commit(scope, writes, readStored.inBatch({}));
  return toBranding(rows);
}

export function toBranding([stored]: Awaited<ReturnType<typeof selectBranding>>): Branding {
  if (!stored) return DEFAULT_BRANDING;
  const { logoImageKey, ...chosen } = stored;
  const branding = withDefaults(DEFAULT_BRANDING, chosen);
  return {
    ...branding,
    isNamed: branding.name !== DEFAULT_BRANDING.name,
    logoUrl: imageUrlOf(logoImageKey),
  };
}

/** How the name of a download starts. Plain ASCII, since it goes in a header. */
export const filePrefixOf = ({ name }: Branding): string =>
  name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .match(/[a-z\d]+/g)
    ?.join('-') ?? 'guild';
