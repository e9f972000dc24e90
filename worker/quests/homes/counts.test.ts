import { expect, it } from 'vitest';
import { QUEST_STATUSES } from '../../../drizzle/vocabulary.ts';
import { get, ok, post, rowsOf } from '../../testing/api.ts';
import { intern, person } from '../../testing/records/people.ts';
import { postQuest, questIn } from '../../testing/records/quests.ts';
import { TUTORIAL_IDS } from '../tutorials/tutorials.ts';

const counted = async (where = '') =>
  Object.fromEntries(
    (await rowsOf(`select status, count(*) as count from quests ${where} group by status`)).map(
      ({ status, count }) => [status, count],
    ),
  );

const withoutZeros = ({ counts }) =>
  Object.fromEntries(Object.entries(counts).filter(([, count]) => count !== 0));

it('keeps the counts equal to the quests, through every state and a discarded tutorial', async () => {
  const [reviewer, learner] = [await person('REVIEWER'), await intern()];
  const copy = await ok(post(`/quests/${TUTORIAL_IDS[1]}/claim`, learner));
  await ok(post(`/quests/${copy.quest.id}/release`, learner));
  for (const status of QUEST_STATUSES) {
    const { client } = await questIn(status);
    await postQuest(client);
    expect(withoutZeros(await ok(get('/company/overview', client)))).toEqual(
      await counted(`where company_id = '${client.companyId}'`),
    );
    expect(withoutZeros(await ok(get('/review/counts', reviewer)))).toEqual(await counted());
  }
});

it(
  "reads under 300 rows for a company's home, however many quests it has",
  { tags: 'slow' },
  async () => {
    const { quest, client } = await questIn('DELIVERED');
    for (let count = 0; count < 21; count++) await questIn('DELIVERED', {}, { client });
    await rowsOf(
      `with recursive n(i) as (select 1 union all select i + 1 from n where i < 5000)
     insert into quests (id, version, status, status_since, title, description, rank, track, acceptance_criteria, deliverables, tech_stack, party_size, xp_reward, agreed_revisions, max_revisions, company_id, created_at)
     select 'old' || i, 1, 'COMPLETED', '', '', '', 'F', 'BOOTCAMP', '[]', '[]', '[]', 1, 1, 2, 2, ?, '2020-01-01T00:00:00Z' from n`,
      client.companyId,
    );
    const { body, rows } = await get('/company/overview', client);
    expect([
      body.counts.DELIVERED,
      body.counts.COMPLETED,
      body.delivered.length,
      body.delivered[0].id,
    ]).toEqual([22, 5000, 20, quest.id]);
    expect(rows).toBeLessThan(300);
    expect((await ok(get('/company/overview?limit=10', client))).delivered).toEqual(
      body.delivered.slice(0, 10),
    );
  },
);
