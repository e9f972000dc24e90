import { createHash, createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { compactDecrypt, CompactEncrypt, errors } from 'jose';

export const randomToken = (): string => randomBytes(32).toString('base64url');

export const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');

/** Constant-time. Comparing digests keeps the secret's length private too. */
export const isSameSecret = (given: string, expected: string): boolean =>
  timingSafeEqual(Buffer.from(sha256(given)), Buffer.from(sha256(expected)));

/** A seal is an HMAC: only the key's holder can make one. `purpose` keeps a seal for one use from passing for another. */
export const sealOf = (key: string, purpose: string, text: string): string =>
  createHmac('sha256', `${purpose} ${key}`).update(text).digest('base64url');

/** `key` is a seal, so each purpose and each record has its own. */
export const encrypt = (key: string, text: string): Promise<string> =>
  new CompactEncrypt(Buffer.from(text))
    .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
    .encrypt(Buffer.from(key, 'base64url'));

/** Undefined under any other key, as after a change of JWT_SECRET. */
export async function decrypt(key: string, encrypted: string): Promise<string | undefined> {
  try {
    return Buffer.from(
      (await compactDecrypt(encrypted, Buffer.from(key, 'base64url'))).plaintext,
    ).toString();
  } catch (error) {
    if (error instanceof errors.JOSEError) return undefined;
    throw error;
  }
}

/** A signature of the Standard Webhooks scheme. Its library signs decoded text, but the raw bytes must be signed. */
export function signWebhook(secret: string, id: string, time: string, body: string | Buffer) {
  const key = secret.startsWith('whsec_')
    ? Buffer.from(secret.slice('whsec_'.length), 'base64')
    : secret;
  return `v1,${createHmac('sha256', key).update(`${id}.${time}.`).update(body).digest('base64')}`;
}
