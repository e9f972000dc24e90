import { createExecutionContext, waitOnExecutionContext } from 'cloudflare:test';
import { expect, it } from 'vitest';
import { QUEST_STATUSES, REGISTRATION_STATUSES } from '../../drizzle/vocabulary.ts';
import { bindings, get, ok, post, rowsOf, statusOf } from '../testing/api.ts';
import { DEMO_ACCOUNTS, DEMO_PASSWORD } from './accounts.ts';
import { seed } from './seed.ts';
import { stageBindings } from './stage.ts';

it('has a quest and a registration in every state, a lively wall, and accounts that sign in', async () => {
  const context = createExecutionContext();
  await seed(stageBindings(bindings.DB), context);
  await waitOnExecutionContext(context);
  expect(
    (await rowsOf('select distinct status from quests')).map(({ status }) => status).sort(),
  ).toEqual(QUEST_STATUSES.toSorted());
  expect(
    (await rowsOf('select distinct status from registrations')).map(({ status }) => status).sort(),
  ).toEqual(REGISTRATION_STATUSES.toSorted());
  const { id, year } = (await ok(get('/events/getActiveEvent'))).event;
  const { nodes, links } = await ok(get(`/interactions/wall?eventID=${id}&year=${year}`));
  expect([nodes.length > 30, links.length > 50]).toEqual([true, true]);
  for (const { email } of DEMO_ACCOUNTS)
    expect(await statusOf(post('/auth/login', undefined, { email, password: DEMO_PASSWORD }))).toBe(
      200,
    );
});
