import { expect, it } from 'vitest';
import { ok, statusOf } from '../../testing/api.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { attempt, questIn, read } from '../../testing/records/quests.ts';

async function waiting() {
  const cast = await questIn('SUBMITTED');
  const [phone, test] = cast.quest.acceptanceCriteria;
  const review = (body) => attempt(cast.quest, 'review', cast.reviewer, body);
  return { ...cast, phone, test, review };
}

it('refuses a pass with a criterion unmet, unknown or given twice, and changes nothing', async () => {
  const { quest, reviewer, phone, review } = await waiting();
  for (const [criteria, path] of [
    [[{ id: phone.id, met: false }], 'criteria'],
    [[{ id: 'another', met: true }], 'criteria.0.id'],
    [
      [
        { id: phone.id, met: true },
        { id: phone.id, met: true },
      ],
      'criteria.1.id',
    ],
  ])
    expect(await review({ decision: 'PASS', criteria })).toMatchObject({
      status: 400,
      body: { issues: [{ path }] },
    });
  expect((await read(quest, reviewer)).status).toBe('SUBMITTED');
});

it('shows the party which failed, on the page and in the mail, and the client none of it', async () => {
  const { quest, client, worker, phone, test, review } = await waiting();
  const criteria = [
    { id: test.id, met: false, note: 'It asserts nothing' },
    { id: phone.id, met: true },
  ];
  expect(
    await statusOf(review({ decision: 'RETURN', criteria: [{ id: test.id, met: false }] })),
  ).toBe(400);
  await ok(review({ decision: 'RETURN', criteria }));
  expect((await read(quest, worker)).submissions[0].review.criteria).toEqual([
    { ...phone, met: true, note: null },
    { ...test, met: false, note: 'It asserts nothing' },
  ]);
  expect(mailTo(worker.email).at(-1).text).toContain('Not met: Has a test\nIt asserts nothing');
  expect(JSON.stringify(await read(quest, client))).not.toContain('asserts nothing');
});

it('puts on the receipt only those that were checked, without their notes', async () => {
  const { quest, client, test, review } = await waiting();
  await ok(review({ decision: 'PASS', criteria: [{ id: test.id, met: true, note: 'Only just' }] }));
  const detail = await read(quest, client);
  expect(detail.receipt.review.criteria).toEqual([test]);
  expect(JSON.stringify(detail)).not.toContain('Only just');
  const unticked = await questIn('DELIVERED');
  expect((await read(unticked.quest, unticked.client)).receipt.review.criteria).toEqual([]);
});
