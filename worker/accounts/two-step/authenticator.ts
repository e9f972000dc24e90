import { Secret, TOTP } from 'otpauth';
import type { Scope } from '../../platform/scope.ts';
import { decrypt, encrypt, sealOf } from '../../platform/secrets.ts';
import type { Settings } from '../../platform/settings.ts';
import type { User } from '../user.ts';
import type { SecondStep } from './codes.ts';

/** What an authenticator app is given, and what is stored of it. */
export async function newAuthenticator(settings: Settings, issuer: string, { id, email }: User) {
  const secret = new Secret({ size: 20 });
  return {
    secret: secret.base32,
    // A colon is what divides the issuer from the label.
    uri: new TOTP({ secret, issuer: issuer.replaceAll(':', ' '), label: email }).toString(),
    encryptedSecret: await encrypt(keyOf(settings, id), secret.base32),
  };
}

/** The number of the 30-second period that a code belongs to. Only the present period and its two neighbours count. */
export async function periodOf(
  { settings, now }: Scope,
  { userId, encryptedSecret }: SecondStep,
  code: string,
): Promise<number | undefined> {
  const secret = await decrypt(keyOf(settings, userId), encryptedSecret);
  if (!secret) return undefined;
  const timestamp = Date.parse(now);
  const app = new TOTP({ secret });
  const drift = app.validate({ token: code, timestamp, window: 1 });
  return drift === null ? undefined : app.counter({ timestamp }) + drift;
}

const keyOf = ({ JWT_SECRET }: Settings, userId: string) => sealOf(JWT_SECRET, 'two-step', userId);
