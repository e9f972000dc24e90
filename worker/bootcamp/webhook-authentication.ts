import type { Context } from 'hono';
import * as z from 'zod';
import { bearerToken } from '../platform/http/middleware.ts';
import type { Scoped } from '../platform/scope.ts';
import { isSameSecret, signWebhook } from '../platform/secrets.ts';
import { MINUTE, SECOND } from '../platform/time.ts';

const TOLERANCE = 5 * MINUTE;

/** Why this call does not prove that the bootcamp sent it; undefined if it does. */
export async function whyNotAuthentic(c: Context<Scoped>): Promise<string | undefined> {
  const body = Buffer.from(await c.req.arrayBuffer());
  const signatures = c.req.header('webhook-signature');
  if (signatures !== undefined) return faultInSignature(c, signatures, body);
  if (c.env.settings.ONBOARD_REQUIRE_SIGNATURE)
    return 'The call is not signed, and this guild requires a signature.';

  const offered = [bearerToken(c), secretIn(body)].filter((secret) => secret !== undefined);
  if (offered.length === 0) return 'The call has no signature and no secret.';
  return anyMatch(offered, c.env.settings.BOOTCAMP_WEBHOOK_SECRET)
    ? undefined
    : 'The secret is wrong.';
}

function faultInSignature(
  c: Context<Scoped>,
  signatures: string,
  body: Buffer,
): string | undefined {
  const id = c.req.header('webhook-id');
  const timestamp = c.req.header('webhook-timestamp');
  if (!id || !timestamp) return 'A signed call needs the webhook-id and webhook-timestamp headers.';
  if (
    !/^\d+$/.test(timestamp) ||
    Math.abs(Number(timestamp) * SECOND - Date.parse(c.env.now)) > TOLERANCE
  ) {
    return 'webhook-timestamp must be Unix seconds, within 5 minutes of now.';
  }
  const expected = c.env.settings.BOOTCAMP_WEBHOOK_SECRET.map((secret) =>
    signWebhook(secret, id, timestamp, body),
  );
  return anyMatch(signatures.split(' '), expected) ? undefined : 'The signature does not match.';
}

const anyMatch = (offered: string[], expected: string[]) =>
  offered.some((given) => expected.some((secret) => isSameSecret(given, secret)));

const withSecret = z.object({ webhookSecret: z.string() });

function secretIn(body: Buffer): string | undefined {
  try {
    return withSecret.parse(JSON.parse(body.toString())).webhookSecret;
  } catch {
    return undefined;
  }
}
