import { env } from 'cloudflare:workers';
import { describe, expect, it } from 'vitest';
import { ok, post, put, rowsOf } from '../../testing/api.ts';
import { hosted } from '../../testing/records/events.ts';
import { person } from '../../testing/records/people.ts';
import { brief, questIn } from '../../testing/records/quests.ts';

// For each table: who posts what, and where.
const POSTS = {
  quests: async () => ['/quests', await person('COMPANY'), brief()],
  async messages() {
    const { quest, client } = await questIn('OPEN');
    return [`/quests/${quest.id}/messages`, client, { thread: 'CLIENT', body: 'Hello' }];
  },
  async event_messages() {
    const { path, lead } = await hosted();
    return [`${path}/messages`, lead, { subject: 'Doors', body: 'They open at six.' }];
  },
  async feedback_submissions() {
    const { path, lead } = await hosted();
    const questions = [{ questionId: 'more', type: 'SHORT_TEXT', label: 'Anything else?' }];
    await ok(put(`${path}/feedback/attendee`, lead, { enabled: true, questions }));
    return [`${path}/feedback/attendee`, undefined, { responses: { 'overall-rating': 8 } }];
  },
};

const idIn = (answer) => String((answer.quest ?? answer.message ?? answer).id);

describe.each(Object.keys(POSTS))('a repeated post to %s whose first answer was lost', (table) => {
  async function postTwoAndLoseAnswers() {
    const request = await POSTS[table]();
    const send = async (key) =>
      idIn(await ok(post(...request, { headers: { 'Idempotency-Key': key }, unbudgeted: true })));
    const [first, other] = [await send('first'), await send('other')];
    expect(other).not.toBe(first);
    await rowsOf('update applied_writes set answer = null');
    return { first, repeat: () => send('first') };
  }

  it('gets the first record', async () => {
    const { first, repeat } = await postTwoAndLoseAnswers();
    expect(await repeat()).toBe(first);
  });

  it('gets the first record if that was posted when records carried their own key', async () => {
    await rowsOf('delete from applied_writes');
    const { first, repeat } = await postTwoAndLoseAnswers();
    await rowsOf(
      `update ${table} set post_key = applied.id from applied_writes as applied where applied.record_id = ${table}.id`,
    );
    await rowsOf('update applied_writes set record_id = null');
    const { queries } = env.MIGRATIONS.find(({ name }) => name.includes('record_of_a_write'));
    await rowsOf(queries.at(-1));
    expect(await repeat()).toBe(first);
  });
});
