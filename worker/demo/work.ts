import { after, DAY } from '../platform/time.ts';
import { BRIEFS } from './briefs.ts';
import type { Cast } from './cast.ts';
import { screenshot } from './screenshot.ts';
import { Stage, type Actor } from './stage.ts';
import { accept, claim, pass, storyteller, submit } from './story.ts';

/** Files, triage, questions, calls for help and a whole handover. */
export async function showTheWork(stage: Stage, cast: Cast): Promise<void> {
  const { acme, shelter, reviewer, student, secondIntern, secondStudent } = cast;
  const { quest } = storyteller(stage, cast);
  const upload = async (daysAgo: number, as: Actor, name: string, isBroken: boolean) => {
    stage.goBack(daysAgo);
    const image = screenshot({ isBroken });
    const { file } = await stage.post<{ file: { id: string } }>(
      0,
      as,
      `/files?name=${name}`,
      image,
    );
    return [file.id];
  };

  const fileIds = await upload(9, acme, 'what-i-see.png', true);
  const done = await quest(9, acme, { ...BRIEFS.overlap, needsTriage: true, fileIds });
  const path = `/quests/${done.id}`;
  await stage.post(2, reviewer, `${path}/triage`, { rank: 'F', track: 'BOOTCAMP' });
  const { question } = await stage.post<{ question: { id: string } }>(
    3,
    student,
    `${path}/questions`,
    { body: 'Does it happen in every browser?' },
  );
  await stage.post(2, acme, `${path}/questions/${question.id}/answer`, {
    body: 'Only on tablets, as far as we can tell.',
  });
  await stage.post(2, student, `${path}/claim`);
  await stage.post(1, student, `${path}/submit`, {
    url: 'https://code.example/demo/pull/52',
    previewUrl: 'https://preview.example/offers',
    howToCheck: 'Open the preview on a tablet, and turn it both ways.',
    fileIds: await upload(8.5, student, 'after.png', false),
  });
  await stage.post(4, reviewer, `${path}/review`, { decision: 'PASS', checksConfirmed: true });
  await stage.post(20, acme, `${path}/accept`);
  await stage.post(2, student, `${path}/rating`, {
    stars: 5,
    comment: 'The screenshot said it all.',
  });
  await stage.post(1, acme, `${path}/introduction`, {
    message: 'We have more of this kind of work coming.',
  });
  await stage.call(1, student, 'PATCH', '/users/self/card', {
    headline: 'A former teacher who now builds forms and pages that everyone can use.',
    links: ['https://code.example/demo-student'],
  });

  await quest(0.3, shelter, {
    ...BRIEFS.vague,
    needsTriage: true,
    fileIds: await upload(0.3, shelter, 'our-page.png', true),
  });
  await stage.post(0, acme, '/drafts', {
    title: 'Show roof sizes in square metres',
    description: 'Our quotes still use square feet.',
  });

  const deadline = after(new Date().toISOString(), DAY);
  const late = await quest(3, acme, { ...BRIEFS.reminders, deadline }, secondIntern, claim);
  await stage.call(1, acme, 'PUT', `/quests/${late.id}/access-notes`, {
    text: 'Demo login: test@acme.example, with the password demo-only',
  });
  await stage.post(40, secondIntern, `/quests/${late.id}/extension`, {
    deadline: after(deadline, 4 * DAY),
    reason: 'The calendar has no test mode, so I am building one.',
  });

  const stuck = await quest(2, shelter, BRIEFS.opening, secondStudent, claim);
  await stage.post(30, secondStudent, `/quests/${stuck.id}/help`, {
    body: 'The hours are right on my machine and an hour out on the preview. I have tried:\n\n```js\nnew Date().getHours()\n```',
  });
}

/** A quest that a senior has split: one part is complete, and one is on the board. */
export async function showASplit(stage: Stage, cast: Cast): Promise<void> {
  const { shelter, reviewer, secondIntern } = cast;
  const { quest, play } = storyteller(stage, cast);
  const whole = await quest(6.5, shelter, { ...BRIEFS.appeal, needsTriage: true });
  const first = await quest(6.3, reviewer, { ...BRIEFS.appealStory, parentQuestId: whole.id });
  await quest(6.29, reviewer, { ...BRIEFS.appealTotal, parentQuestId: whole.id });
  await play(first, shelter, secondIntern, [
    claim,
    submit('The pictures load only when they are in view.'),
    pass('Clear and quick.'),
    accept,
  ]);
}
