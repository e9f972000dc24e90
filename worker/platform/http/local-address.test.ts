import { expect, it } from 'vitest';
import { get, ok, ORIGIN, post, runCron, travel } from '../../testing/api.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { person } from '../../testing/records/people.ts';
import { questIn } from '../../testing/records/quests.ts';
import { DAY } from '../time.ts';

/** As `wrangler dev` and `astro dev` run it. */
const UNTOLD = { DEMO_MODE: 'true', PUBLIC_URL: undefined };

const lastLinkTo = (email) => new URL(/http\S+/.exec(mailTo(email).at(-1).text)[0]);

async function resetLinkFrom(origin, settings) {
  const { email } = await person('GUEST');
  await post('/auth/forgot', undefined, { email }, { origin, settings });
  return lastLinkTo(email);
}

it('links to the port that a local server was reached at', async () => {
  for (const origin of ['http://localhost:8818', 'http://127.0.0.1:9000'])
    expect((await resetLinkFrom(origin, UNTOLD)).origin).toBe(origin);
});

it('takes no other host from a request, and none at all once PUBLIC_URL is set', async () => {
  await get('/health', undefined, { origin: 'http://localhost:8818', settings: UNTOLD });
  for (const origin of ['https://evil.test', 'http://localhost.evil.test:8818'])
    expect((await resetLinkFrom(origin, UNTOLD)).origin).toBe('http://localhost:8818');
  for (const settings of [{}, { DEMO_MODE: 'true' }])
    expect((await resetLinkFrom('http://localhost:8818', settings)).origin).toBe(ORIGIN);
});

it('shows mail that was written on another port with links to this one', async () => {
  const { email } = await person('GUEST');
  await post(
    '/auth/forgot',
    undefined,
    { email },
    { origin: 'http://localhost:1', settings: UNTOLD },
  );
  const { pathname, search } = lastLinkTo(email);
  const here = { origin: 'http://localhost:8820', settings: UNTOLD };
  expect((await ok(get(`/demo/mail?to=${email}`, undefined, here))).mail).toMatchObject([
    { linkUrl: `http://localhost:8820${pathname}${search}` },
  ]);
});

it('links mail from the cron trigger to that port too', async () => {
  const { client } = await questIn('DELIVERED');
  await get('/health', undefined, { origin: 'http://localhost:8819', settings: UNTOLD });
  travel(15 * DAY);
  await runCron(UNTOLD);
  expect(lastLinkTo(client.email).origin).toBe('http://localhost:8819');
});
