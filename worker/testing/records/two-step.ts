import { TOTP } from 'otpauth';
import { SECOND } from '../../platform/time.ts';
import { ok, post, travel } from '../api.ts';
import { PASSWORD } from './people.ts';

/** Waits for the app's next code. */
export function nextCode({ secret }) {
  travel(30 * SECOND);
  return new TOTP({ secret }).generate();
}

/** The same person, with the `secret` of their app and their `recoveryCodes`. */
export async function withTwoStep(person) {
  const app = await ok(post('/users/self/two-step/setup', person, { password: PASSWORD }));
  const enabled = await ok(post('/users/self/two-step/enable', person, { code: nextCode(app) }));
  return { ...person, ...app, ...enabled };
}
