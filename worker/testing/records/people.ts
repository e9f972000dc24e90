import { Webhook } from 'standardwebhooks';
import { newAccount, newCompany } from '../../accounts/new-account.ts';
import { startSession, tokenFor } from '../../accounts/sessions/sessions.ts';
import { hashPassword } from '../../accounts/sign-in/passwords.ts';
import { selectAccount, toUser } from '../../accounts/user.ts';
import { commit, onlyRow } from '../../platform/database/commit.ts';
import { openScope } from '../../platform/scope.ts';
import { bindings, call, ok, post, rowsOf, WEBHOOK_SECRET } from '../api.ts';

let serial = 0;

export const freshEmail = () => `person${++serial}@guild.test`;

/** A token without the quarter second of scrypt; the account tests cover signing in. */
export async function withToken(person) {
  const scope = openScope(bindings);
  const { id, write } = startSession(scope, person.id);
  const user = toUser(onlyRow(await commit(scope, [write], selectAccount(scope.db, person.id))));
  return { ...person, token: await tokenFor(scope, id, user, user) };
}

export async function person(role, { rank, companyId, name = `Person ${++serial}` } = {}) {
  const scope = openScope(bindings);
  const company =
    role === 'COMPANY' && !companyId
      ? newCompany(scope, `Company ${++serial}`)
      : { id: companyId, writes: [] };
  const email = freshEmail();
  const { id, write } = newAccount(scope, {
    name,
    email,
    role,
    emailVerified: true,
    grantedRank: rank,
    companyId: company.id,
  });
  await commit(scope, [...company.writes, write]);
  return withToken({ id, name, email, companyId: company.id });
}

export const PASSWORD = 'a password for tests';
let passwordHash;

export async function withPassword(person) {
  passwordHash ??= await hashPassword(PASSWORD);
  await rowsOf('update users set password_hash = ? where id = ?', passwordHash, person.id);
  return person;
}

export const intern = (rank = 'F') => person('ADVENTURER', { rank });

export const studentFields = (fields) => ({
  bootcampStudentId: `student-${++serial}`,
  name: 'Sam Student',
  email: freshEmail(),
  bootcampTrack: 'climate_action',
  bootcampWeek: 4,
  ...fields,
});

export function signatureFor(
  body,
  { id = crypto.randomUUID(), at = new Date(), secret = WEBHOOK_SECRET } = {},
) {
  const signer = new Webhook(secret, secret.startsWith('whsec_') ? undefined : { format: 'raw' });
  return {
    'webhook-id': id,
    'webhook-timestamp': String(Math.floor(at.getTime() / 1000)),
    'webhook-signature': signer.sign(id, at, body),
  };
}

export function onboard(fields, { id, at, secret, headers, ...options } = {}) {
  const body = typeof fields === 'string' ? fields : JSON.stringify(fields);
  return call('POST', '/onboard', {
    body,
    headers: { ...signatureFor(body, { id, at, secret }), ...headers },
    ...options,
  });
}

export async function student() {
  const fields = studentFields();
  const { adventurerId: id } = await ok(onboard(fields));
  await rowsOf('update users set email_verified = 1 where id = ?', id);
  return withToken({ id, ...fields });
}

/** An API key, which can be passed wherever a person can. */
export const keyFor = (as, fields) =>
  ok(post('/users/self/keys', as, { name: 'A test key', ...fields }));
