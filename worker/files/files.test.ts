import { createExecutionContext } from 'cloudflare:test';
import { beforeAll, expect, it } from 'vitest';
import worker from '../index.ts';
import { DAY, MINUTE } from '../platform/time.ts';
import {
  atOnce,
  bindings,
  get,
  ok,
  ORIGIN,
  patch,
  post,
  put,
  remove,
  rowsOf,
  runCron,
  statusOf,
  tally,
  travel,
} from '../testing/api.ts';
import { intern, person } from '../testing/records/people.ts';
import { exifOf, phonePhoto, PLACE } from '../testing/samples/photos.ts';
import {
  act,
  attempt,
  brief,
  download,
  postQuest,
  questIn,
  upload,
  uploaded,
  WORK,
} from '../testing/records/quests.ts';

let client;
beforeAll(async () => {
  client = await person('COMPANY');
});

const stored = async ({ id }) => (await bindings.UPLOADS.head(`file.${id}`)) !== null;

it('gives a file back as it came, to its uploader alone, until it is swept after a day', async () => {
  const {
    status,
    body: { file },
  } = await upload(client, 'Año 2031.csv');
  expect([status, file]).toEqual([
    201,
    {
      id: file.id,
      name: 'Año 2031.csv',
      size: 10,
      type: 'application/octet-stream',
      url: `/api/files/${file.id}`,
    },
  ]);
  expect(await download(file, client)).toMatchObject({ status: 200, text: 'Some notes' });
  for (const other of [
    await person('COMPANY', { companyId: client.companyId }),
    await person('ADMIN'),
  ])
    expect(await statusOf(download(file, other))).toBe(404);
  expect(await statusOf(get(`/images/file.${file.id}`))).toBe(404);

  const kept = await uploaded(client);
  await postQuest(client, { fileIds: [kept.id] });
  travel(DAY + 2 * MINUTE);
  expect(await statusOf(download(file, client))).toBe(404);
  await runCron();
  expect([await stored(file), await stored(kept)]).toEqual([false, true]);
});

it.each([
  ['page.html', '<!doctype html><script>alert(1)</script>'],
  ['drawing.svg', '<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"/>'],
  ['photo.png', '<script>alert(1)</script>'],
])('makes %s a download that cannot run, whatever type it claims', async (name, content) => {
  const file = await uploaded(client, name, Buffer.from(content), {
    headers: { 'Content-Type': 'image/png' },
  });
  expect(Object.fromEntries((await download(file, client)).headers)).toMatchObject({
    'content-type': 'application/octet-stream',
    'content-disposition': expect.stringMatching(/^attachment;/),
    'content-security-policy': expect.stringContaining('sandbox'),
    'x-content-type-options': 'nosniff',
    'cache-control': 'private, no-store',
  });
});

it('shows a photo inline without its location, and strips an avatar too', async () => {
  const { headers, bytes } = await download(
    await uploaded(client, 'photo.txt', phonePhoto()),
    client,
  );
  expect([headers.get('Content-Type'), headers.get('Content-Disposition')]).toEqual([
    'image/jpeg',
    expect.stringMatching(/^inline;/),
  ]);
  const { avatar } = (await ok(put('/profiles/user/avatar', client, phonePhoto()))).profile;
  expect((await get(avatar.slice('/api'.length))).bytes).toEqual(bytes);
  expect(bytes.includes(PLACE)).toBe(false);
});

it.each([
  ['C:\\Users\\zq\\report.pdf', 'report.pdf'],
  ['invoice\u202Efdp.exe\r\n', 'invoicefdp.exe'],
  ['Zainab_Quill_design.png', '[a party member] design.png'],
  [`${'é'.repeat(300)}.zip`, `${'é'.repeat(146)}.zip`],
])("tidies a member's file name %#", async (given, name) => {
  const member = await person('ADVENTURER', { name: 'Zainab Quill' });
  const file = await uploaded(member, given);
  expect([file.name, await statusOf(download(file, member))]).toEqual([name, 200]);
});

it('refuses what is empty, nameless, a TIFF or past 10 MiB', async () => {
  expect((await upload(client, 'a', Buffer.alloc(0))).body.message).toBe('file is empty.');
  expect((await upload(client, '')).body.message).toBe('name is required.');
  expect((await upload(client, 'a', exifOf(1))).body.message).toContain('TIFF');
  expect(await statusOf(upload(client, 'a', Buffer.alloc(10 * 1024 * 1024)))).toBe(201);
  expect(await statusOf(upload(client, 'a', Buffer.alloc(10 * 1024 * 1024 + 1)))).toBe(413);
});

it('stops reading a file of no declared length at its limit', async () => {
  let mebibytes = 0;
  const body = new ReadableStream({
    pull(controller) {
      mebibytes += 1;
      controller.enqueue(Buffer.alloc(1024 * 1024));
    },
  });
  const request = new Request(`${ORIGIN}/api/files?name=a`, {
    method: 'POST',
    body,
    headers: { Authorization: `Bearer ${client.token}` },
  });
  expect((await worker.fetch(request, bindings, createExecutionContext())).status).toBe(413);
  expect(mebibytes).toBeLessThan(14);
});

it("keeps to a day's allowance under a race, and counts a repeat once", async () => {
  const member = await intern();
  const once = { headers: { 'Idempotency-Key': 'a click' } };
  const twins = await atOnce(2, () => uploaded(member, 'a', Buffer.from('a'), once));
  expect(twins[0]).toEqual(twins[1]);
  await rowsOf('update files set size = ? where id = ?', 200 * 1024 * 1024 - 20, twins[0].id);
  expect(tally(await atOnce(5, () => upload(member)))).toEqual({ 201: 2, 429: 3 });
  travel(DAY + MINUTE);
  expect(await statusOf(upload(member))).toBe(201);
});

it("attaches only the sender's own, ten at most, and each to one thing", async () => {
  const [own, theirs] = [await uploaded(client), await uploaded(await intern())];
  const attach = (fileIds) => post('/quests', client, brief({ fileIds }));
  for (const fileIds of [[own.id, theirs.id], ['none'], Array(11).fill(own.id)])
    expect(await attach(fileIds)).toMatchObject({
      status: 400,
      body: { issues: [{ path: 'fileIds' }] },
    });
  const answers = await atOnce(3, () => attach([own.id]));
  expect(tally(answers)).toEqual({ 201: 1, 400: 2 });

  const { quest } = answers.find(({ status }) => status === 201).body;
  const next = await uploaded(client);
  const filesAfter = async (edit) =>
    (await ok(patch(`/quests/${quest.id}`, client, edit))).quest.files;
  expect([
    quest.files,
    await filesAfter({ title: 'Kept' }),
    await filesAfter({ fileIds: [next.id] }),
  ]).toEqual([[own], [own], [next]]);
  await runCron();
  expect([await stored(own), await stored(next)]).toEqual([false, true]);
});

it("is in its uploader's export, and goes with their account unless it was delivered", async () => {
  const { quest, client: owner, worker: member, reviewer } = await questIn('IN_PROGRESS');
  const [loose, said, work] = [
    await uploaded(member),
    await uploaded(member),
    await uploaded(member),
  ];
  await ok(
    attempt(quest, 'messages', member, { thread: 'CLIENT', body: 'See this', fileIds: [said.id] }),
  );
  await act(quest, 'submit', member, { ...WORK, fileIds: [work.id] });
  await act(quest, 'review', reviewer, { decision: 'PASS' });
  await act(quest, 'accept', owner);
  expect((await ok(get('/users/self/export', member))).files.map(({ url }) => url).sort()).toEqual(
    [loose, said, work].map(({ url }) => ORIGIN + url).sort(),
  );

  await ok(remove('/users/self', member));
  expect(await Promise.all([loose, said, work].map(stored))).toEqual([false, false, true]);
  expect(await statusOf(download(work, owner))).toBe(200);
});
