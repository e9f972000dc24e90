import { expect, it, onTestFinished } from 'vitest';
import { get } from '../testing/api.ts';
import { act, attempt, kindsTold, questIn, read } from '../testing/records/quests.ts';
import { conflict } from '../platform/errors.ts';
import { guard } from '../platform/database/guards.ts';
import { sql } from 'drizzle-orm';
import { installParts } from './core/part.ts';
import { coreSection } from './core/section.ts';
import { questShape } from './core/viewing/quest.ts';
import { PARTS } from './parts.ts';

function withPart(part) {
  installParts([...PARTS, part]);
  onTestFinished(() => installParts(PARTS));
}

it('tells a new part of every step, with the status before and after it', async () => {
  const heard = [];
  withPart({
    onStep({ step, quest, to }) {
      heard.push([step, quest.status, to]);
      return [];
    },
  });
  const { quest, worker } = await questIn('REVISION_REQUESTED');
  await act(quest, 'revision/start', worker);
  expect(heard).toEqual([
    ['CLAIMED', 'OPEN', 'IN_PROGRESS'],
    ['SUBMITTED', 'IN_PROGRESS', 'SUBMITTED'],
    ['PASSED', 'SUBMITTED', 'DELIVERED'],
    ['REVISION_REQUESTED', 'DELIVERED', 'REVISION_REQUESTED'],
    ['REVISION_STARTED', 'REVISION_REQUESTED', null],
  ]);
});

it("commits nothing of a step that a part's guard refuses", async () => {
  const { quest, worker, client } = await questIn('OPEN');
  withPart({
    onStep: () => [guard('never', sql`false`, () => conflict('NOT_TODAY', 'Not today.'))],
  });
  expect((await attempt(quest, 'claim', worker)).body.code).toBe('NOT_TODAY');
  expect(await read(quest, client)).toMatchObject({ status: 'OPEN', version: 1, party: null });
  expect(await kindsTold(client)).toEqual([]);
});

it("reads every part's section of a quest in three statements, sign-in included", async () => {
  const { quest, ...cast } = await questIn('REVISION_REQUESTED');
  for (const viewer of Object.values(cast))
    expect(await get(`/quests/${quest.id}`, viewer)).toMatchObject({ trips: 1, statements: 3 });
});

it("gives each field of a quest one owner, since a later part's would replace an earlier one's", () => {
  const owners = [questShape, coreSection, ...PARTS.flatMap(({ section }) => section ?? [])];
  const fields = owners.flatMap(({ shape }) => Object.keys(shape));
  expect(fields).toEqual(expect.arrayContaining(['title', 'history', 'party']));
  expect(fields.filter((field, place) => fields.indexOf(field) !== place)).toEqual([]);
});
