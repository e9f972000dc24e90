import { createHash, createHmac, randomBytes, timingSafeEqual } from 'node:crypto';

export const randomToken = (): string => randomBytes(32).toString('base64url');

export const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');

/** Constant-time. Comparing digests keeps the secret's length private too. */
export const isSameSecret = (given: string, expected: string): boolean =>
  timingSafeEqual(Buffer.from(sha256(given)), Buffer.from(sha256(expected)));

/** Only the key's holder can make it. The purpose keeps one kind of seal from standing in for another. */
export const sealOf = (key: string, purpose: string, text: string): string =>
  createHmac('sha256', `${purpose} ${key}`).update(text).digest('base64url');
