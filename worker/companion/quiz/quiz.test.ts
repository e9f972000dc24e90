import { expect, it } from 'vitest';
import { get, ok, patch, put, remove, statusOf } from '../../testing/api.ts';
import { hosted } from '../../testing/records/events.ts';
import { attendee } from '../../testing/records/mingling.ts';
import { person } from '../../testing/records/people.ts';

/** Agrees fully with the statements of these sides, and not at all with the rest. */
async function answer(event, as, ...sides) {
  const { quiz } = await ok(get(`${event.path}/quiz`, as));
  const responses = Object.fromEntries(
    Object.entries(quiz.sides).map(([id, side]) => [id, sides.includes(side) ? 5 : 1]),
  );
  return (await ok(put(`${event.path}/quiz/answers`, as, { responses }))).style;
}

async function quizAt() {
  const event = await hosted();
  await ok(put(`${event.path}/quiz`, event.lead, { enabled: true }));
  return event;
}

it('is off at first, has twelve statements that can be reworded, and wants them all', async () => {
  const event = await hosted();
  const guest = await attendee(event);
  expect(await statusOf(get(`${event.path}/quiz`, guest))).toBe(404);
  await ok(
    put(`${event.path}/quiz`, event.lead, {
      enabled: true,
      wordings: { q2: 'I love a whiteboard.', q3: '' },
    }),
  );
  const { questions } = (await ok(put(`${event.path}/quiz`, event.lead, { enabled: true }))).quiz;
  expect([questions.length, questions[1].label, questions[2].label]).toEqual([
    12,
    'I love a whiteboard.',
    'I need to know why before I care how.',
  ]);
  const refused = await put(`${event.path}/quiz/answers`, guest, { responses: { q1: 6 } });
  expect([refused.status, refused.body.issues.length]).toEqual([400, 12]);
  expect(await statusOf(get(`${event.path}/quiz`, await person('GUEST')))).toBe(403);
});

it('gives a type, recommends those who are alike, and shows the mix once there are a few', async () => {
  const event = await quizAt();
  const [me, alike, unlike] = [
    await attendee(event),
    await attendee(event, { name: 'Alike', skills: ['Hidden'], visibility: { skills: false } }),
    await attendee(event),
  ];
  await ok(patch('/profiles/user', me, { skills: ['Hidden'] }));
  expect(await answer(event, me, 'Planner', 'Quiet worker', 'Detail', 'Finisher')).toMatchObject({
    type: 'PQDF',
    name: 'Clockmaker',
    axes: [{ share: 1 }, { share: 0 }, { share: 0 }, { share: 0 }],
  });
  await answer(event, alike, 'Planner', 'Talker', 'Detail', 'Finisher');
  const mix = async () => (await ok(get(`${event.path}/quiz`, me))).mix;
  expect(await mix()).toEqual({ people: 2, types: [], axes: [] });
  await answer(event, unlike, 'Improviser', 'Talker', 'Detail', 'Finisher');
  expect((await mix()).axes.map(({ share }) => share * 3)).toEqual([2, 2, 0, 0]);
  expect(
    (await ok(get(`/interactions/recommendations?${event.query}`, me))).recommendations,
  ).toMatchObject([{ name: 'Alike', sharedSkills: [], reason: 'You work in similar ways.' }]);
});

it('gives the report to its owner, and to others only while the owner shares it', async () => {
  const event = await quizAt();
  const [owner, other] = [await attendee(event), await attendee(event)];
  const report = `/quizzes/report/${owner.profileId}`;
  const statuses = () =>
    Promise.all([owner, other, event.lead, undefined].map((as) => statusOf(get(report, as))));
  expect(await statuses()).toEqual([404, 404, 404, 404]);
  const style = await answer(event, owner, 'Improviser');
  expect([await statuses(), await ok(get(report, owner))]).toEqual([
    [200, 404, 404, 404],
    { data: style },
  ]);
  await ok(patch('/profiles/user', owner, { sharesQuiz: true }));
  expect(await statuses()).toEqual([200, 200, 200, 200]);
  await ok(remove(`${event.path}/quiz/answers`, owner));
  expect(await statuses()).toEqual([404, 404, 404, 404]);
});
