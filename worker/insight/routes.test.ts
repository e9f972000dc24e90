import { Hono } from 'hono';
import { beforeAll, expect, it, vi } from 'vitest';
import { csvDownload } from '../platform/sheets/csv-out.ts';
import { HOUR } from '../platform/time.ts';
import { get, ok, patch, travel } from '../testing/api.ts';
import { person, student } from '../testing/records/people.ts';
import { act, changeRequest, completeTutorials, questIn, WORK } from '../testing/records/quests.ts';

let figures, csv;

beforeAll(async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date('2031-03-10T00:00:00Z') });
  const [admin, ready, graduate] = [
    await person('ADMIN'),
    await student(),
    await student(),
    await student(),
  ];
  await completeTutorials(ready, admin);
  await ok(patch(`/admin/users/${graduate.id}`, admin, { graduated: true }));

  for (const [hours, isTroubled] of [
    [1, false],
    [2, false],
    [9, true],
  ]) {
    const { quest, client, reviewer } = await questIn('OPEN');
    travel(hours * HOUR);
    await act(quest, 'claim', ready);
    await act(quest, 'submit', ready, WORK);
    if (isTroubled) {
      await act(quest, 'review', reviewer, { decision: 'RETURN', notes: 'Again' });
      await act(quest, 'submit', ready, WORK);
    }
    await act(quest, 'review', reviewer, { decision: 'PASS' });
    if (isTroubled) {
      await act(quest, 'revision', client, changeRequest(quest));
      travel(HOUR);
      await act(quest, 'revision/start', ready);
      travel(2 * HOUR);
      await act(quest, 'submit', ready, WORK);
    }
    await act(quest, 'accept', client);
  }
  await questIn('OPEN');
  figures = await ok(get('/insight', admin));
  csv = await get('/insight.csv?chart=firstPass', admin);
});

it('measures each ended stay in a state, whatever happened during it', () => {
  expect(figures.timeInState).toContainEqual({
    status: 'OPEN',
    stays: 3,
    medianHours: 2,
    meanHours: 4,
  });
  expect(figures.timeInState).toContainEqual({
    status: 'REVISION_REQUESTED',
    stays: 1,
    medianHours: 3,
    meanHours: 3,
  });
});

it("counts each quest's first review and first answer, without tutorials", () => {
  expect(figures.firstPass).toEqual([{ month: '2031-03', count: 2, total: 3, rate: 0.667 }]);
  expect(figures.revisions).toEqual([{ month: '2031-03', count: 1, total: 3, rate: 0.333 }]);
});

it("follows a cohort's progress", () => {
  expect(figures.cohorts).toEqual([
    {
      cohort: null,
      month: '2031-03',
      students: 3,
      tutorialsDone: 1,
      firstQuestDone: 1,
      graduated: 1,
    },
  ]);
});

it('exports a chart with a BOM', () => {
  expect(csv.text).toBe('\uFEFFMonth,Passed first time,Reviewed,Rate\r\n2031-03,2,3,0.667\r\n');
  expect(csv.headers.get('Content-Disposition')).toBe(
    'attachment; filename="guildhall-firstPass.csv"',
  );
});

it('exports no cell that would run as a formula', async () => {
  const response = await new Hono()
    .get('/', (c) => csvDownload(c, 'test', [['=1+1', '+1', '-1', '@A1', 'a;=b', 'Zoë, "Z"']]))
    .request('/');
  expect(Buffer.from(await response.arrayBuffer()).toString()).toBe(
    `\uFEFF'=1+1,'+1,'-1,'@A1,"a;=b","Zoë, ""Z"""\r\n`,
  );
});
