import { expect, it } from 'vitest';
import { DAY, HOUR } from '../../platform/time.ts';
import {
  get,
  ok,
  ORIGIN,
  patch,
  post,
  remove,
  runCron,
  statusOf,
  travel,
} from '../../testing/api.ts';
import { fromNow, hosted, registered } from '../../testing/records/events.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { person } from '../../testing/records/people.ts';
import { act, questIn } from '../../testing/records/quests.ts';

const pathIn = ({ headers }) => headers['List-Unsubscribe'].slice(`<${ORIGIN}/api`.length, -1);

const oneClick = (mail, query = '') =>
  post(pathIn(mail) + query, undefined, 'List-Unsubscribe=One-Click', {
    headers: { 'Content-Type': 'application/x-www-form-urlencoded' },
  });

const write = (event, subject) =>
  ok(post(`${event.path}/messages`, event.lead, { subject, body: 'News' }));
const subjectsTo = (email) => mailTo(email).map(({ subject }) => subject);

it("stops an organiser's messages in one click, with no account, and starts them again", async () => {
  const event = await hosted();
  const { email } = await registered(event);
  await write(event, 'One');
  const mail = mailTo(email).at(-1);
  const page = `${ORIGIN}${pathIn(mail)}`;
  expect(mail.headers['List-Unsubscribe-Post']).toBe('List-Unsubscribe=One-Click');
  expect([mail.text.includes(page), mail.html.includes(page)]).toEqual([true, true]);

  // A scanner that opens each link unsubscribes nobody.
  expect(await statusOf(get(pathIn(mail)))).toBe(302);
  await write(event, 'Two');
  await ok(oneClick(mail));
  await ok(oneClick(mail));
  await write(event, 'Three');
  await ok(patch(event.path, event.lead, { endsAt: fromNow(12 * DAY) }));
  await ok(remove(pathIn(mail)));
  await write(event, 'Four');
  expect(subjectsTo(email).slice(1)).toEqual([
    'Demo day: One',
    'Demo day: Two',
    'Demo day has a change of time.',
    'Demo day: Four',
  ]);
});

it('stops all but the cancellation of an event that one never asked for', async () => {
  const event = await hosted();
  const { email } = await registered(event);
  await ok(oneClick(mailTo(email)[0]));
  await write(event, 'Buy now');
  await ok(patch(event.path, event.lead, { endsAt: fromNow(12 * DAY) }));
  await ok(remove(event.path, event.lead));
  expect(subjectsTo(email).slice(1)).toEqual(['Demo day is cancelled.']);
});

it('stops all that strangers can cause, what waits included, and no account mail', async () => {
  const [event, { email }] = [await hosted(), await person('GUEST')];
  await registered(event, { email });
  for (const subject of 'ABCDEF') await write(event, subject);
  await ok(oneClick(mailTo(email)[0], '?list=UNSOLICITED'));
  await registered(await hosted(), { email });
  await ok(
    post('/company/colleagues', await person('COMPANY'), {
      name: 'X',
      email,
      includeExisting: true,
    }),
  );
  await ok(post('/auth/forgot', undefined, { email }));
  travel(2 * HOUR);
  await runCron();
  expect(subjectsTo(email).slice(5)).toEqual(['Reset your Guildhall password']);
  expect(mailTo(email).at(-1).headers).toBeUndefined();
});

it("is the same choice as the account's settings", async () => {
  const { quest, client, worker } = await questIn('IN_PROGRESS');
  const [claimed] = mailTo(client.email);
  await ok(oneClick(claimed));
  expect((await ok(get('/users/self/preferences', client))).preferences.mutedMail).toEqual([
    'QUESTS',
  ]);
  await act(quest, 'release', worker);
  await ok(patch('/users/self/preferences', client, { mutedMail: [] }));
  await act(quest, 'claim', worker);
  expect(subjectsTo(client.email)).toEqual([claimed.subject, claimed.subject]);
});

it("takes no key for another address, nor a list that is not the mail's", async () => {
  const { email } = await registered(await hosted());
  const path = pathIn(mailTo(email)[0]);
  const forged =
    path.slice(0, '/unsubscribe/'.length + 22) +
    Buffer.from('other@guild.test EVENTS').toString('base64url');
  expect([await statusOf(post(forged)), await statusOf(post(`${path}?list=QUESTS`))]).toEqual([
    404, 400,
  ]);
});
