import { get, ok, post } from '../api.ts';
import { freshEmail, PASSWORD as password, person, withPassword } from '../records/people.ts';
import { nextCode, withTwoStep } from '../records/two-step.ts';
import { tokenMailedTo } from '../stand-ins/mailbox.ts';
import { OPENID, startSigningIn } from '../stand-ins/openid.ts';
import { IMAGE } from './events.ts';

/** Someone with a password. `more` adds to the scene. */
const byAnyone =
  (more = () => ({})) =>
  async () => {
    const as = await withPassword(await person('GUEST'));
    return { as, ...(await more(as)) };
  };

/** The same, with two-step sign-in and a code to pass it. */
const withCode = (more) =>
  byAnyone(async (as) => more(as, (await withTwoStep(as)).recoveryCodes[0]));

const bothProofs = withCode((_, code) => ({ body: { password, code } }));

async function unconfirmed() {
  const email = freshEmail();
  return { email, ...(await ok(post('/auth/register', undefined, signUp(email)))) };
}

const signUp = (email) => ({ name: 'A Newcomer', email, password });

const withResetLink = byAnyone(async ({ email }) => {
  await ok(post('/auth/forgot', undefined, { email }));
  return { as: undefined, params: { token: tokenMailedTo(email), password } };
});

export const OWN_ACCOUNT_SCENES = {
  'POST /auth/register': () => ({ body: signUp(freshEmail()) }),
  'POST /auth/confirm': async () => {
    const as = await unconfirmed();
    return { as, body: { token: tokenMailedTo(as.email) } };
  },
  'POST /auth/confirm/resend': async () => ({ as: await unconfirmed() }),
  'POST /auth/login': byAnyone(({ email }) => ({ body: { email, password } })),
  'POST /auth/login/code': withCode(async ({ email }, code) => {
    const { headers } = await post('/auth/login', undefined, { email, password });
    return { body: { code }, headers: { Cookie: headers.get('Set-Cookie').split(';')[0] } };
  }),
  'POST /auth/forgot': byAnyone(({ email }) => ({ body: { email } })),
  '/auth/password': withResetLink,
  'GET /auth/oidc/start': () => ({ settings: OPENID }),
  'GET /auth/oidc/callback': () => startSigningIn({ email: freshEmail(), email_verified: true }),
  // It succeeds only in an empty guild. Any other gets as far as the batch.
  'POST /auth/setup': () => ({
    body: { ...signUp(freshEmail()), token: 'a setup token for the tests' },
    settings: { SETUP_TOKEN: 'a setup token for the tests' },
    status: 409,
  }),

  'POST /users/self/email': byAnyone(() => ({ body: { email: freshEmail(), password } })),
  'POST /users/self/two-step/setup': byAnyone(() => ({ body: { password } })),
  'POST /users/self/two-step/enable': byAnyone(async (as) => ({
    body: { code: nextCode(await ok(post('/users/self/two-step/setup', as, { password }))) },
  })),
  'POST /users/self/two-step/disable': bothProofs,
  'POST /users/self/two-step/recovery-codes': bothProofs,
  'POST /users/self/two-step/recovery-codes/saved': withCode(async (as, code) => {
    const fields = { password, code, keepOldUntilSaved: true };
    const { recoveryCodes } = await ok(post('/users/self/two-step/recovery-codes', as, fields));
    return { body: { code: recoveryCodes[0] } };
  }),

  'PUT /profiles/user/avatar': byAnyone(() => IMAGE),
  'GET /interactions/code': byAnyone(async () => ({
    params: { code: (await ok(get('/profiles/user', await person('GUEST')))).profile.connectCode },
  })),
};
