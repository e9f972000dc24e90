import { expect, it } from 'vitest';
import { ok, patch, statusOf } from '../../testing/api.ts';
import { act, attempt, inbox, questIn, read, WORK } from '../../testing/records/quests.ts';

const correct = (quest, as, body) => patch(`/quests/${quest.id}/submission`, as, body);

it('lets the party correct its submission, and refuses a decision on what it was', async () => {
  const { quest, client, worker, reviewer } = await questIn('SUBMITTED');
  await act(quest, 'review/take', reviewer);
  const fixed = {
    url: 'https://code.example/right',
    previewUrl: 'https://preview.example',
    howToCheck: 'Tap it',
  };
  for (const as of [client, reviewer]) expect(await statusOf(correct(quest, as, fixed))).toBe(403);
  expect(await statusOf(correct(quest, worker, { previewUrl: 'javascript:alert(1)' }))).toBe(400);
  await ok(correct(quest, worker, fixed));
  expect((await inbox(reviewer))[0].kind).toBe('SUBMISSION_CORRECTED');

  expect(
    await statusOf(
      attempt(quest, `review?version=${quest.version}`, reviewer, { decision: 'PASS' }),
    ),
  ).toBe(409);
  expect(
    (
      await attempt(quest, 'review', reviewer, {
        decision: 'RETURN',
        notes: 'Wrong link',
        url: WORK.url,
      })
    ).body.code,
  ).toBe('CORRECTED');
  await act(quest, 'review', reviewer, { decision: 'PASS', url: fixed.url });
  expect((await read(quest, client)).submissions).toMatchObject([{ ...fixed, notes: WORK.notes }]);
  expect(await statusOf(correct(quest, worker, { url: WORK.url }))).toBe(409);
});

it('never delivers a link that came in the same moment as the pass', async () => {
  const { quest, client, worker, reviewer } = await questIn('SUBMITTED');
  const [passing] = await Promise.all([
    attempt(quest, 'review', reviewer, { decision: 'PASS', url: WORK.url }),
    correct(quest, worker, { url: 'https://code.example/swapped' }),
  ]);
  expect((await read(quest, client)).submissions.map(({ url }) => url)).toEqual(
    passing.status === 200 ? [WORK.url] : [],
  );
});
