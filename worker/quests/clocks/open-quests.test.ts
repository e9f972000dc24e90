import { expect, it } from 'vitest';
import { DAY, MINUTE } from '../../platform/time.ts';
import { ok, patch, runCron, travel } from '../../testing/api.ts';
import { fromNow } from '../../testing/records/events.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { intern, student, withToken } from '../../testing/records/people.ts';
import { act, kindsTold, questIn } from '../../testing/records/quests.ts';

const countOf = async (as, kind) =>
  (await kindsTold(await withToken(as))).filter((each) => each === kind).length;

async function cronAfter(milliseconds) {
  travel(milliseconds);
  await runCron();
  await runCron();
}

it('raises once with the client and staff a deadline that passes, and a week with no claim', async () => {
  const { client, reviewer } = await questIn('OPEN', { deadline: fromNow(2 * DAY) });
  const counts = () =>
    Promise.all(
      [client, reviewer].flatMap((as) =>
        ['DEADLINE_LAPSED', 'QUEST_UNCLAIMED'].map((kind) => countOf(as, kind)),
      ),
    );
  await cronAfter(3 * DAY);
  expect(await counts()).toEqual([1, 0, 1, 0]);
  await cronAfter(5 * DAY);
  expect(await counts()).toEqual([1, 1, 1, 1]);
});

it('starts that week when members can first see the quest', async () => {
  const { quest, client, reviewer } = await questIn('OPEN', { needsTriage: true });
  await cronAfter(8 * DAY);
  await act(quest, 'triage', await withToken(reviewer), { rank: 'F' });
  await cronAfter(6 * DAY);
  expect(await countOf(client, 'QUEST_UNCLAIMED')).toBe(0);
});

it('tells of a new quest those who chose that, if it is within their reach', async () => {
  const [keen, junior, learner, quiet] = [
    await intern('E'),
    await intern('F'),
    await student(),
    await intern('E'),
  ];
  for (const as of [keen, junior, learner])
    await ok(patch('/users/self/preferences', as, { wantsNewQuests: true }));
  await questIn('OPEN', { rank: 'E', title: 'Fresh' });
  await questIn('OPEN', { needsTriage: true, title: 'Held' });
  await cronAfter(MINUTE);
  const subjects = ({ email }) =>
    mailTo(email)
      .map(({ subject }) => subject)
      .filter((subject) => /Fresh|Held/.test(subject));
  expect([keen, junior, learner, quiet].map(subjects)).toEqual([
    ['A new quest is open to you: “Fresh”.'],
    [],
    [],
    [],
  ]);
});
