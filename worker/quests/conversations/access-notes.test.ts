import { afterEach, expect, it, vi } from 'vitest';
import { databaseFailingAt, get, ok, put, rowsOf, statusOf } from '../../testing/api.ts';
import { mailbox, mailTo } from '../../testing/stand-ins/mailbox.ts';
import { intern } from '../../testing/records/people.ts';
import { act, kindsTold, questIn, read, say } from '../../testing/records/quests.ts';

const SECRET = 'correct-horse-4471';

const write = (quest, as, text = SECRET, options) =>
  put(`/quests/${quest.id}/access-notes`, as, { text }, options);
const notesFor = async (quest, as) => (await read(quest, as)).accessNotes?.text;

afterEach(() => vi.restoreAllMocks());

it('is shown to the client, the present party and staff, and is nowhere else', async () => {
  const logs = ['log', 'info', 'warn', 'error'].map((level) =>
    vi.spyOn(console, level).mockImplementation(() => undefined),
  );
  const { quest, client, worker, reviewer } = await questIn('IN_PROGRESS');
  const next = await intern();
  for (const as of [worker, reviewer]) expect(await statusOf(write(quest, as))).toBe(403);
  const settings = { LOG_REQUESTS: 'all' };
  expect(
    await statusOf(
      write(quest, client, SECRET, {
        settings: { ...settings, DB: databaseFailingAt(2, 'before') },
      }),
    ),
  ).toBe(503);
  await ok(write(quest, client, SECRET, { settings, headers: { 'Idempotency-Key': 'once' } }));
  const seen = () => Promise.all([client, worker, reviewer, next].map((as) => notesFor(quest, as)));
  expect(await seen()).toEqual([SECRET, SECRET, SECRET, undefined]);

  await act(quest, 'release', worker);
  await act(quest, 'claim', next);
  expect(await seen()).toEqual([SECRET, undefined, SECRET, SECRET]);
  expect(await kindsTold(client)).toContain('ACCESS_NOTES_READ');

  const tables = await rowsOf(
    "select name from sqlite_master where type = 'table' and name not glob '_cf*'",
  );
  const everything = JSON.stringify([
    await Promise.all(tables.map(({ name }) => rowsOf(`select * from ${name}`))),
    await Promise.all(
      [client, worker, reviewer, next].map((as) => ok(get('/users/self/export', as))),
    ),
    mailbox.sent,
    logs.map(({ mock }) => mock.calls),
  ]);
  expect(everything).toContain('access notes');
  expect(everything).not.toContain(SECRET);
});

it.each([
  ['accept', 'client'],
  ['cancel', 'reviewer'],
])('is erased by %s, even as it is written', async (action, who) => {
  const cast = await questIn('DELIVERED');
  await ok(write(cast.quest, cast.client));
  await Promise.all([write(cast.quest, cast.client), act(cast.quest, action, cast[who])]);
  expect(await rowsOf('select 1 from access_notes where quest_id = ?', cast.quest.id)).toEqual([]);
  expect(await statusOf(write(cast.quest, cast.client))).toBe(409);
});

it('keeps a password that is typed into a message out of the mail', async () => {
  const { quest, client, worker } = await questIn('IN_PROGRESS');
  await ok(say(quest, client, 'CLIENT', `The password is ${SECRET}`));
  await ok(say(quest, client, 'CLIENT', 'The password page is the broken one'));
  expect(
    mailTo(worker.email).map(({ text }) => [text.includes(SECRET), text.includes('broken one')]),
  ).toEqual([
    [false, false],
    [false, true],
  ]);
});
