import { createPrivateKey } from 'node:crypto';
import * as z from 'zod';
import { smtpUrl } from './mail/smtp-url.ts';

export const LOCAL_URL = 'http://localhost:8787';

export const isLoopback = (url: string): boolean =>
  ['localhost', '127.0.0.1', '[::1]'].includes(new URL(url).hostname);

const secret = (length: number) =>
  z
    .string({ error: 'is not set' })
    .min(length, { error: `is too weak: use at least ${length} random characters`, abort: true })
    .refine((value) => new Set(value).size >= 6, 'is too weak: use random characters');

const webhookSecret = secret(16).refine(
  (value) => !value.startsWith('whsec_') || /^whsec_[A-Za-z0-9+/]{22,}={0,2}$/.test(value),
  'starts with whsec_, so the rest must be the base64 of at least 16 bytes',
);

const flag = z.stringbool({ error: 'must be true or false' }).default(false);

const serviceUrl = z
  .string()
  .refine(
    (url) => URL.canParse(url) && (url.startsWith('https://') || isLoopback(url)),
    'must be an https address',
  );

const perMinute = (fallback: number) =>
  z
    .string()
    .regex(/^[1-9]\d*$/, 'must be a whole number above zero')
    .transform(Number)
    .default(fallback);

/** GitHub hands out PKCS #1, and Web Crypto reads only PKCS #8. A file of settings may hold it on one line. */
const privateKey = z.string().transform((pem, context) => {
  try {
    return createPrivateKey(pem.replaceAll('\\n', '\n'))
      .export({ type: 'pkcs8', format: 'pem' })
      .toString();
  } catch {
    context.addIssue({
      code: 'custom',
      message: 'must be the text of the .pem file that GitHub made',
    });
    return z.NEVER;
  }
});

const fields = z.object({
  JWT_SECRET: secret(32),
  BOOTCAMP_WEBHOOK_SECRET: z
    .string({ error: 'is not set' })
    .transform((list) =>
      list
        .split(',')
        .map((entry) => entry.trim())
        .filter(Boolean),
    )
    .pipe(z.array(webhookSecret).min(1, 'is not set')),
  ONBOARD_RATE_LIMIT: perMinute(10),
  ONBOARD_REQUIRE_SIGNATURE: flag,
  PUBLIC_FORM_RATE_LIMIT: perMinute(120),
  GITHUB_WEBHOOK_SECRET: secret(16).optional(),
  GITHUB_APP_ID: z
    .string()
    .regex(/^[\w.]+$/, "must be the App's id")
    .optional(),
  GITHUB_APP_PRIVATE_KEY: privateKey.optional(),
  GITHUB_APP_WEBHOOK_SECRET: secret(16).optional(),
  GITHUB_APP_CLIENT_ID: z.string().optional(),
  GITHUB_APP_CLIENT_SECRET: z.string().optional(),
  GITHUB_API_URL: serviceUrl
    .transform((url) => url.replace(/\/+$/, ''))
    .default('https://api.github.com'),
  STRIPE_SECRET_KEY: z.string().optional(),
  STRIPE_WEBHOOK_SECRET: z.string().optional(),
  STRIPE_API_URL: serviceUrl.default('https://api.stripe.com'),
  REVIEW_REVISIONS: flag,
  ADMIN_EMAIL_DOMAIN: z
    .string()
    .toLowerCase()
    .regex(/^([\p{L}\p{N}-]+\.)+[\p{L}\p{N}-]+$/u, 'must be a domain, like guild.example')
    .optional(),
  GOOGLE_PLACES_API_KEY: z.string().optional(),
  GOOGLE_PLACES_URL: serviceUrl.default('https://places.googleapis.com'),
  GOOGLE_PHOTO_DAILY_LIMIT: z
    .string()
    .regex(/^\d{1,9}$/, 'must be a whole number')
    .transform(Number)
    .default(100),
  PHOTON_URL: serviceUrl.optional(),
  OIDC_ISSUER: serviceUrl.optional(),
  OIDC_CLIENT_ID: z.string().optional(),
  OIDC_CLIENT_SECRET: z.string().optional(),
  OIDC_NAME: z.string().optional(),
  PUBLIC_URL: z
    .url({ protocol: /^https?$/, error: 'must be an http or https address' })
    .transform((url) => new URL(url).origin)
    .optional(),
  MAIL_FROM: z.email({ error: 'must be an email address' }).optional(),
  SMTP_URL: smtpUrl.optional(),
  SETUP_TOKEN: secret(16).optional(),
  SERVER_TIMING: flag,
  READ_REPLICAS: flag,
  LOG_REQUESTS: z
    .enum(['none', 'writes', 'all'], { error: 'must be none, writes or all' })
    .default('writes'),
  DEMO_MODE: flag,
});

const SET_TOGETHER = {
  OIDC: ['OIDC_ISSUER', 'OIDC_CLIENT_ID', 'OIDC_CLIENT_SECRET'],
  Stripe: ['STRIPE_SECRET_KEY', 'STRIPE_WEBHOOK_SECRET'],
  'GitHub App': ['GITHUB_APP_ID', 'GITHUB_APP_PRIVATE_KEY'],
  'GitHub client': ['GITHUB_APP_CLIENT_ID', 'GITHUB_APP_CLIENT_SECRET'],
};

function checkTogether(settings: Record<string, unknown>, context: z.RefinementCtx): void {
  const fault = (name: string, message: string) => {
    context.addIssue({ code: 'custom', path: [name], message });
  };
  if (settings.PUBLIC_URL === undefined && !settings.DEMO_MODE) fault('PUBLIC_URL', 'is not set');
  for (const [kind, names] of Object.entries(SET_TOGETHER)) {
    const missing = names.filter((name) => settings[name] === undefined);
    if (missing.length < names.length)
      for (const name of missing) fault(name, `is not set, though other ${kind} settings are`);
  }
}

const schema = fields.superRefine(checkTogether).transform(({ PUBLIC_URL, ...settings }) => ({
  ...settings,
  PUBLIC_URL: PUBLIC_URL ?? LOCAL_URL,

  /** Only the demo may leave PUBLIC_URL out. */
  followsLocalAddress: PUBLIC_URL === undefined,
}));

export type Settings = z.infer<typeof schema>;

export const SETTING_NAMES = fields.keyof().options;

export const readsChecks = (settings: Settings): boolean =>
  (settings.GITHUB_WEBHOOK_SECRET ?? settings.GITHUB_APP_ID) !== undefined;

export class SettingsError extends Error {}

/** Throws a SettingsError that names each bad setting and repeats no value. */
export const parseSettings = (source: object): Settings => parseWith(schema, source);

/** Checks a deployment's settings. Its secrets can be listed but not read, so each counts as set and valid. */
export function checkSettings(vars: object, secretNames: string[]): void {
  // A deploy replaces a secret with the var of the same name.
  const unreadable = secretNames.filter((name) => !(name in vars));
  const each = <Value>(value: Value) => Object.fromEntries(unreadable.map((name) => [name, value]));
  parseWith(
    z.object({ ...fields.shape, ...each(z.unknown().optional()) }).superRefine(checkTogether),
    {
      ...each('set'),
      ...vars,
    },
  );
}

function parseWith<Parsed>(shape: z.ZodType<Parsed>, source: object): Parsed {
  // wrangler.toml may give a number or a boolean where the environment gives text.
  const given = Object.entries(source)
    .filter(([name, value]) => name in fields.shape && value !== undefined && value !== '')
    .map(([name, value]) => [name, String(value)]);
  const result = shape.safeParse(Object.fromEntries(given));
  if (result.success) return result.data;
  const faults = result.error.issues.map((issue) => `${String(issue.path[0])} ${issue.message}`);
  throw new SettingsError(`Guildhall is not configured: ${faults.join('; ')}.`);
}
