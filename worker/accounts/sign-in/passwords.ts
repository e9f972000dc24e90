import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import * as z from 'zod';
import { fits } from '../../platform/input/fields.ts';

/** Not trimmed: spaces at either end are part of a password. */
export const password = z
  .string()
  .refine((value) => !fits(value, 9) && fits(value, 200), 'must have 10 to 200 characters')
  .meta({ minLength: 10, maxLength: 200, format: 'password' });

/** A password typed at sign-in. It may be longer than the limit, since some keyboards send one character as several. */
export const attemptedPassword = z
  .string()
  .min(1, 'is required')
  .refine((value) => fits(value, 1000), 'is longer than any password');

// Stored with each hash, so that the cost can rise without locking anyone out.
export const SCRYPT_COST = { N: 2 ** 14, r: 8, p: 5 };
const KEY_BYTES = 32;

export async function hashPassword(plain: string): Promise<string> {
  const salt = randomBytes(16).toString('base64url');
  const key = await derive(plain, salt, SCRYPT_COST);
  const { N, r, p } = SCRYPT_COST;
  return ['scrypt', N, r, p, salt, key.toString('base64url')].join('$');
}

/** Takes as long without a hash as with one, so timing does not show who has an account. */
export async function isPassword(plain: string, hash: string | null | undefined): Promise<boolean> {
  if (!hash) return hashPassword(plain).then(() => false);
  const [, N, r, p, salt = '', key = ''] = hash.split('$');
  const derived = await derive(plain, salt, { N: Number(N), r: Number(r), p: Number(p) });
  return timingSafeEqual(derived, Buffer.from(key, 'base64url'));
}

const derive = (plain: string, salt: string, cost: typeof SCRYPT_COST) =>
  new Promise<Buffer>((resolve, reject) => {
    scrypt(plain.normalize('NFKC'), salt, KEY_BYTES, cost, (error, key) => {
      if (error) reject(error);
      else resolve(key);
    });
  });
