import { beforeAll, describe, expect, it } from 'vitest';
import { ok, post } from '../../testing/api.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { person } from '../../testing/records/people.ts';
import {
  act,
  attempt,
  changeRequest,
  questIn,
  read,
  recruit,
  say,
  uploaded,
  WORK,
} from '../../testing/records/quests.ts';

const HIDDEN = '[a party member]';

it.each([
  ['田中太郎', '田中太郎さんが修正します。', `${HIDDEN}さんが修正します。`],
  ['田中 太郎', '担当は田中太郎です', `担当は${HIDDEN}です`],
  ['田中太郎', '田中　太郎さん', `${HIDDEN}さん`],
  ['王伟', '请联系王伟确认', `请联系${HIDDEN}确认`],
  ['김민수', '김민수님이 수정합니다', `${HIDDEN}님이 수정합니다`],
  ['สมชาย ใจดี', 'คุณสมชายใจดีจะแก้ไข', `คุณ${HIDDEN}จะแก้ไข`],
  ['محمد علي', 'شكرا لمحمد علي', `شكرا ل${HIDDEN}`],
  ['राम शर्मा', 'राम शर्मा ने किया', `${HIDDEN} ने किया`],
  ['Иван Петров', 'Напишите Ивану Петрову.', `Напишите ${HIDDEN}.`],
  ['Sam Okafor', 'これはSam Okaforさんの担当', `これは${HIDDEN}さんの担当`],
  ['José O’Neil', "Ask JOSE\u0301 o'neil, or O'Neil, José.", `Ask ${HIDDEN}, or ${HIDDEN}.`],
  ['Ann Lee', 'Joann Leeds and Ann agree 🎉', 'Joann Leeds and Ann agree 🎉'],
])('keeps %s from the client', async (name, typed, shown) => {
  const { quest, reviewer, client } = await questIn(
    'IN_PROGRESS',
    {},
    { worker: await person('ADVENTURER', { name }) },
  );
  expect((await ok(say(quest, reviewer, 'CLIENT', typed))).message.body).toBe(shown);
  expect(mailTo(client.email).at(-1).text).toContain(shown);
});

it('lets a member name themselves to the client, and nobody else', async () => {
  const { quest, worker } = await questIn('IN_PROGRESS', { partySize: 2 });
  const other = await recruit(quest, worker, await person('ADVENTURER', { name: 'Grace Adeyemi' }));
  const typed = `${worker.name} and Grace Adeyemi (${other.email})`;
  const shown = `${worker.name} and ${HIDDEN} (${HIDDEN})`;
  expect((await ok(say(quest, worker, 'CLIENT', typed))).message.body).toBe(shown);
  await act(quest, 'submit', worker, { ...WORK, notes: typed });
  expect((await read(quest, worker)).submissions[0].notes).toBe(shown);
});

describe('a link or a piece of code that shows a name', () => {
  const WARNING = expect.stringMatching(/shows the name/);
  const LINK = 'https://github.com/ben-okafor/shop.git';
  const ben = () => person('ADVENTURER', { name: 'Ben Okafor' });
  let shared;
  beforeAll(async () => {
    shared = await questIn('IN_PROGRESS', {}, { worker: await ben() });
  });
  const send = (typed) => ok(say(shared.quest, shared.reviewer, 'CLIENT', typed));

  it.each([
    `Clone ${LINK}.`,
    `See [the fork](${LINK})`,
    'https://cv.example/Ben%20Okafor or https://cv.example/ben_okafor',
    'git@github.com:ben-okafor/shop.git',
    'github.com/BenOkafor',
    'Open ben-okafor.github.io',
    'Merge ben-okafor/shop, or the branch ben-okafor-patch-1',
    'It is in /home/benokafor/shop',
    String.raw`C:\Users\Ben Okafor\shop`,
    'Run `git log --author="Ben Okafor"`',
    '```js\n// by Ben Okafor\n\nconst owner = "Ben Okafor";\n```',
    '1. Run\n   ~~~\n   echo Ben Okafor',
    'Run:\n\n    echo Ben Okafor',
  ])('stays as typed in %j, and its writer is told', async (typed) => {
    expect(await send(typed)).toMatchObject({ message: { body: typed }, warning: WARNING });
  });

  it.each([
    [`Ben Okafor made ${LINK}`, `${HIDDEN} made ${LINK}`],
    [`[Ben Okafor's fork](${LINK})`, `[${HIDDEN}'s fork](${LINK})`],
    ['```\nBen Okafor\n```\nBen Okafor', `\`\`\`\nBen Okafor\n\`\`\`\n${HIDDEN}`],
    ['https://x.example/okafor Ben Okafor', `https://x.example/okafor ${HIDDEN}`],
  ])('leaves the name hidden in the rest of %j', async (typed, body) => {
    expect(await send(typed)).toMatchObject({ message: { body }, warning: WARNING });
  });

  it.each([
    ['Ben Okafor/Ann Lee', `${HIDDEN}/Ann Lee`],
    ['Ann/Ben Okafor, @ben-okafor.', `Ann/${HIDDEN}, @${HIDDEN}.`],
    ['ben.okafor@mail.example', `${HIDDEN}@mail.example`],
    ['`a` Ben Okafor `b` https://x.example', `\`a\` ${HIDDEN} \`b\` https://x.example`],
    ['A stray ` and Ben Okafor', `A stray \` and ${HIDDEN}`],
  ])('is not found in %j', async (typed, body) => {
    const { message, warning } = await send(typed);
    expect([message.body, warning]).toEqual([body, undefined]);
  });

  it('is kept in every field that a client reads', async () => {
    const worker = await ben();
    const { quest, client, reviewer } = await questIn('OPEN', { deadline: '2999-01-01' });
    const admin = await person('ADMIN');
    const warned = async (action, as, body) => {
      const answer = await ok(attempt(quest, action, as, body));
      expect(answer.warning, action).toEqual(WARNING);
      return answer;
    };
    const { question } = await warned('questions', worker, { body: LINK });
    await act(quest, 'claim', worker);
    const answered = await warned(`questions/${question.id}/answer`, reviewer, { body: LINK });
    expect(answered.question).toMatchObject({ body: LINK, answer: LINK });
    await warned('extension', worker, { deadline: '2999-02-01', reason: LINK });
    await warned('submit', worker, { url: 'https://code.example/ben-okafor/shop/pull/1' });
    for (let round = 0; round < 3; round++) {
      if (round === 0) await act(quest, 'review', reviewer, { decision: 'PASS' });
      else
        await warned('submit', worker, {
          ...WORK,
          notes: LINK,
          howToCheck: LINK,
          howToGoLive: LINK,
        });
      await act(quest, 'revision', client, changeRequest(quest));
    }
    await warned('escalation', reviewer, { decision: 'COMPLETE', notes: LINK });
    expect((await warned('rating', worker, { stars: 5, comment: LINK })).rating.comment).toBe(LINK);
    expect((await ok(post(`/quests/${quest.id}/hide`, admin, { reason: LINK }))).warning).toEqual(
      WARNING,
    );

    const seen = await read(quest, client);
    expect(JSON.stringify(seen)).not.toContain(HIDDEN);
    expect([seen.handover.howToGoLive, seen.history.at(-1).notes, seen.hiddenReason]).toEqual([
      LINK,
      LINK,
      LINK,
    ]);
  });

  it("is not a file's name, which still loses it", async () => {
    expect((await uploaded(shared.worker, 'ben-okafor-cv.txt')).name).toBe(`${HIDDEN}-cv.txt`);
  });
});
