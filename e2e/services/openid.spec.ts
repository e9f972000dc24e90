import { DEMO_PASSWORD, expect, follow, press, test } from '../guild.ts';

async function signIn(page, email, { from = '/login', isVerified = true, button = 'Allow' } = {}) {
  await page.goto(from);
  await follow(page, 'Continue with Test ID');
  await page.getByLabel('Address').fill(email);
  await page.getByLabel('Unverified').setChecked(!isVerified);
  await press(page, button);
}

const selfIn = async (page) => (await (await page.request.get('/api/users/self')).json()).user;

test('a new verified address becomes a guest, and is the same one next time', async ({ visit }) => {
  const [first, second] = [await visit(), await visit()];
  await signIn(first, 'fresh@id.example');
  await expect(first).toHaveURL('/membership');
  expect(await selfIn(first)).toMatchObject({
    name: 'Provider Person',
    email: 'fresh@id.example',
    emailVerified: true,
    role: 'GUEST',
  });
  await signIn(second, 'fresh@id.example');
  expect((await selfIn(second)).id).toBe((await selfIn(first)).id);

  // With no password to ask for, a fresh sign-in is the proof.
  await second.goto('/account/keys');
  await expect(second.getByRole('link', { name: 'Sign in again with Test ID' })).toHaveAttribute(
    'href',
    '/api/auth/oidc/start?next=%2Faccount%2Fkeys',
  );
  await second.getByLabel('What it is for').fill('A report');
  await press(second, 'Make key');
  await expect(second.getByText('Copy your key now')).toBeVisible();
});

test('a verified address joins its account, which keeps its password, and returns to the wanted page', async ({
  guild,
  visit,
}) => {
  const member = await guild.newcomer({ role: 'ADVENTURER' });
  const page = await visit();
  await signIn(page, member.email.toUpperCase(), { from: '/quests?rank=F' });
  await expect(page).toHaveURL('/quests?rank=F');
  expect((await selfIn(page)).id).toBe(member.id);
  await guild.call('POST', '/auth/login', undefined, {
    email: member.email,
    password: DEMO_PASSWORD,
  });

  await guild.call('PATCH', `/admin/users/${member.id}`, await guild.tokenOf('admin'), {
    active: false,
  });
  const later = await visit();
  await signIn(later, member.email);
  await expect(later.getByRole('alert')).toContainText('deactivated');
});

test("an unverified address is refused, whether or not it is someone's", async ({ visit }) => {
  for (const email of ['admin@guild.example', 'unverified@id.example']) {
    const page = await visit();
    await signIn(page, email, { isVerified: false });
    await expect(page.getByRole('alert')).toContainText('has not verified your email address');
    expect(await selfIn(page)).toBeUndefined();
  }
});

test('an unconfirmed sign-up loses its password and tokens to the owner of the address', async ({
  guild,
  visit,
}) => {
  const credentials = { email: 'owner@id.example', password: 'the squatter knows' };
  const squatter = await guild.call('POST', '/auth/register', undefined, {
    ...credentials,
    name: 'Squatter',
  });
  const page = await visit();
  await signIn(page, credentials.email);
  expect(await selfIn(page)).toMatchObject({
    id: squatter.user.id,
    name: 'Provider Person',
    emailVerified: true,
  });
  expect(
    (
      await page.request.get('/api/users/self', {
        headers: { Authorization: `Bearer ${squatter.token}` },
      })
    ).status(),
  ).toBe(401);
  expect((await page.request.post('/api/auth/login', { data: credentials })).status()).toBe(401);
});

test("a denial, a replayed answer and another browser's answer sign nobody in", async ({
  visit,
}) => {
  const denier = await visit();
  await signIn(denier, 'no@id.example', { button: 'Deny' });
  await expect(denier.getByRole('alert')).toContainText('cancelled');

  const owner = await visit();
  const answered = owner.waitForRequest(/oidc\/callback/);
  await signIn(owner, 'replayed@id.example');
  const callback = (await answered).url();

  const victim = await visit();
  await victim.goto(callback);
  await expect(victim.getByRole('alert')).toContainText('began in another browser');
  await follow(victim, 'Continue with Test ID');
  await victim.goto(callback);
  await expect(victim.getByRole('alert')).toContainText('could not complete');
  expect(await selfIn(victim)).toBeUndefined();
});
