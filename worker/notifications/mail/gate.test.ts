import { expect, it } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../platform/time.ts';
import {
  atOnce,
  ok,
  patch,
  post,
  put,
  remove,
  rowsOf,
  runCron,
  travel,
} from '../../testing/api.ts';
import { fromNow, hosted, registered } from '../../testing/records/events.ts';
import { mailbox, mailTo } from '../../testing/stand-ins/mailbox.ts';
import { freshEmail, intern, person } from '../../testing/records/people.ts';
import { invite, questIn, say } from '../../testing/records/quests.ts';

const subjectsTo = (email) => mailTo(email).map(({ subject }) => subject);

async function anHourOn() {
  travel(HOUR + MINUTE);
  await runCron();
}

it("sends a stranger's address a few of 40 edits, the cancellation, and the rest as one", async () => {
  const event = await hosted();
  const { email } = await registered(event);
  const move = (turn) =>
    ok(
      patch(event.path, event.lead, {
        name: `Offer ${turn}`,
        endsAt: fromNow(11 * DAY + turn * HOUR),
      }),
    );
  for (let turn = 1; turn <= 40; turn++) await move(turn);
  await runCron();
  expect(mailTo(email)).toHaveLength(5);
  await anHourOn();
  expect(subjectsTo(email).slice(5)).toEqual(['Offer 40 has a change of time.']);
  expect(mailTo(email).at(-1).text).toContain('Offer 39 has a change of time.');

  for (let turn = 41; turn <= 50; turn++) await move(turn);
  await ok(remove(event.path, event.lead));
  await anHourOn();
  expect(subjectsTo(email).slice(9)).toEqual(['Offer 50 is cancelled.']);
});

const LOOPS = {
  async 'registering and cancelling'(email) {
    const event = await hosted();
    return async () => {
      const { id } = await registered(event, { email });
      await ok(post(`${event.path}/messages`, event.lead, { subject: 'Hello', body: 'There' }));
      await ok(post(`/registrations/${id}/cancel`, event.lead));
    };
  },
  async 'inviting a colleague and withdrawing'(email) {
    const client = await person('COMPANY');
    return async () => {
      const { colleague } = await ok(post('/company/colleagues', client, { name: 'X', email }));
      await ok(remove(`/company/colleagues/${colleague.id}`, client));
    };
  },
  'signing up and deleting': (email) => async () =>
    ok(
      remove(
        '/users/self',
        await ok(
          post('/auth/register', undefined, { name: 'X', email, password: 'a long password' }),
        ),
      ),
    ),
  async 'inviting to a party and withdrawing'(email) {
    const [{ quest, worker }, { id }] = [
      await questIn('IN_PROGRESS', { partySize: 2 }),
      await intern(),
    ];
    await rowsOf('update users set email = ? where id = ?', email, id);
    return async () => {
      await ok(invite(quest, worker, { email }));
      await ok(remove(`/quests/${quest.id}/party/invitations/${id}`, worker));
    };
  },
  async 'appointing and demoting'(email) {
    const [event, { id }] = [await hosted(), await person('GUEST')];
    await rowsOf('update users set email = ? where id = ?', email, id);
    return async () => {
      for (const role of ['ASSISTANT', 'PARTICIPANT'])
        await ok(put(`${event.path}/roles/${id}`, event.lead, { role }));
    };
  },
};

it.each(Object.keys(LOOPS))('sends at most 6 an hour for %s', async (name) => {
  const email = freshEmail();
  const turn = await LOOPS[name](email);
  for (let count = 0; count < 9; count++) await turn();
  await runCron();
  expect(mailTo(email).length).toBeOneOf([4, 5, 6]);
});

it('holds its cap when the mails are caused at once', async () => {
  const { quest, worker, client } = await questIn('IN_PROGRESS');
  await atOnce(12, (index) => say(quest, worker, 'CLIENT', `Message ${index}`));
  expect(subjectsTo(client.email).filter((subject) => subject.includes('message'))).toHaveLength(4);
});

it('caps what strangers send one address about many things, and not its account mail', async () => {
  const [host, { email }] = [await person('GUEST'), await person('GUEST')];
  for (let count = 0; count < 23; count++) await registered(await hosted({}, host), { email });
  await ok(post('/auth/forgot', undefined, { email }));
  expect(subjectsTo(email).slice(20)).toEqual(['Reset your Guildhall password']);
  await anHourOn();
  expect(mailTo(email)).toHaveLength(22);
});

it("sends a password reset ahead of a roster's invitations", async () => {
  const [admin, { email }] = [await person('ADMIN'), await intern()];
  const rows = Array.from(
    { length: 400 },
    (_, index) => `r${index},Student,roster${index}@school.test,hybrid`,
  );
  await ok(
    post('/admin/roster', admin, ['ID,Name,Email,Track', ...rows].join('\n'), {
      headers: { 'Content-Type': 'text/csv' },
    }),
  );
  const before = mailbox.sent.length;
  await ok(post('/auth/forgot', undefined, { email }));
  expect(mailbox.sent[before].to).toBe(email);
});
