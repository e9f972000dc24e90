import { randomBytes } from 'node:crypto';
import type { endpoints } from '../../drizzle/endpoints.ts';
import type { Scope } from '../platform/scope.ts';
import { decrypt, encrypt, sealOf, signWebhook } from '../platform/secrets.ts';
import { SECOND } from '../platform/time.ts';

type Endpoint = typeof endpoints.$inferSelect;

const keyOf = ({ settings }: Scope, id: string) => sealOf(settings.JWT_SECRET, 'endpoint', id);

export async function newSecret(scope: Scope, endpointId: string) {
  const secret = `whsec_${randomBytes(32).toString('base64')}`;
  return { secret, encryptedSecret: await encrypt(keyOf(scope, endpointId), secret) };
}

/** The headers of Standard Webhooks. */
export async function signatureOf(
  scope: Scope,
  { id, encryptedSecret, encryptedFormerSecret, formerSecretUntil }: Endpoint,
  messageId: string,
  body: string,
): Promise<Record<string, string>> {
  const secret = await decrypt(keyOf(scope, id), encryptedSecret);
  if (!secret)
    throw new Error('Its secret cannot be read, since JWT_SECRET has changed. Rotate it.');
  const former =
    encryptedFormerSecret && (formerSecretUntil ?? '') > scope.now
      ? await decrypt(keyOf(scope, id), encryptedFormerSecret)
      : undefined;
  const timestamp = String(Math.floor(Date.now() / SECOND));
  const secrets = former ? [secret, former] : [secret];
  return {
    'webhook-id': messageId,
    'webhook-timestamp': timestamp,
    'webhook-signature': secrets
      .map((each) => signWebhook(each, messageId, timestamp, body))
      .join(' '),
  };
}
