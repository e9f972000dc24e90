import { beforeAll, describe, expect, it } from 'vitest';
import { ok, patch, post, rowsOf, statusOf } from '../../testing/api.ts';
import { intern, person } from '../../testing/records/people.ts';
import { act, brief, postQuest, read } from '../../testing/records/quests.ts';

let admin, client;
beforeAll(async () => {
  [admin, client] = [await person('ADMIN'), await person('COMPANY')];
});

describe('posting', () => {
  it('fills in the defaults, and stores who acknowledged which wording', async () => {
    const { status, body } = await post(
      '/quests',
      client,
      brief({ rank: 'd', title: '  Trim me ', track: null, partySize: null, xpReward: null }),
    );
    expect(status).toBe(201);
    expect(body.quest).toMatchObject({
      title: 'Trim me',
      status: 'OPEN',
      rank: 'D',
      track: 'BOOTCAMP',
      partySize: 1,
      xpReward: 900,
      maxRevisions: 2,
      revisionCount: 0,
      tutorial: null,
      isSubQuest: false,
      company: { id: client.companyId },
      acceptanceCriteria: [
        { id: expect.any(String), description: 'Works on a phone' },
        { description: 'Has a test' },
      ],
    });
    expect((await read(body.quest, client)).acknowledgement).toEqual({
      by: client.name,
      at: body.quest.createdAt,
      wording:
        'Projects are completed by trained developers in our supervised guild program. All work passes through automated quality checks and senior review before delivery.\nI understand my project will be completed by guild members under senior review.',
    });
  });

  it('keeps the optional fields, in one form each', async () => {
    const fields = {
      deliverables: ['A pull request'],
      repoUrl: 'https://code.example/a',
      estimatedHours: 2.5,
      track: 'INTERN',
      partySize: 5,
    };
    expect(
      await postQuest(client, {
        ...fields,
        techStack: 'C++, Rust',
        deadline: '2031-03-01T12:00:00+02:00',
      }),
    ).toMatchObject({
      ...fields,
      techStack: ['C++', 'Rust'],
      deadline: '2031-03-01T10:00:00.000Z',
    });
    expect((await postQuest(client, { deadline: '2031-03-01' })).deadline).toBe(
      '2031-03-01T23:59:59.000Z',
    );
  });

  it('takes the longest brief, counted in code points', async () => {
    const longest = {
      title: '🐉'.repeat(140),
      description: '🐉'.repeat(10_000),
      acceptanceCriteria: Array(30).fill('x'.repeat(500)),
    };
    expect((await postQuest(client, longest)).acceptanceCriteria).toHaveLength(30);
  });

  it.each([
    [{ title: ' ' }, 'title is required'],
    [{ title: 'x'.repeat(141) }, 'title must be at most 140 characters'],
    [{ title: '\u200b' }, 'title is required'],
    [{ title: 7 }, 'title must be text'],
    [{ title: 'a\0b' }, 'title must not contain a null character'],
    [{ description: 'x'.repeat(10_001) }, 'description must be at most 10,000 characters'],
    [{ rank: undefined }, 'rank is required'],
    [{ track: 'SENIOR' }, 'track must be one of INTERN, BOOTCAMP'],
    [{ acceptanceCriteria: [] }, 'acceptanceCriteria must have at least 1 entry'],
    [
      { acceptanceCriteria: Array(31).fill('x') },
      'acceptanceCriteria must have at most 30 entries',
    ],
    [{ acceptanceCriteria: ['x', ''] }, 'acceptanceCriteria.1 is required'],
    [{ acknowledgedNotice: undefined }, 'acknowledgedNotice must be accepted'],
    [{ acknowledgedNotice: 'true' }, 'acknowledgedNotice must be accepted'],
    [{ partySize: 3 }, 'partySize must be at most 2 on the bootcamp track'],
    [{ partySize: 6, track: 'INTERN' }, 'partySize must be at most 5 on the intern track'],
    [
      { repoUrl: 'ftp://code.example' },
      'repoUrl must be a link that starts with http:// or https://',
    ],
    [{ estimatedHours: 0 }, 'estimatedHours must be more than 0'],
    [
      { deadline: '2031-02-30' },
      'deadline must be a date (2030-01-31) or a time with its zone (2030-01-31T17:00:00Z)',
    ],
  ])('refuses case %#, naming the field and the cause', async (fields, message) => {
    expect(await post('/quests', client, brief(fields))).toMatchObject({
      status: 400,
      body: { message: `${message}.`, issues: [{ path: message.split(' ')[0], message }] },
    });
  });

  it('is for admins and confirmed companies', async () => {
    const unconfirmed = await person('COMPANY');
    await rowsOf('update users set email_verified = 0 where id = ?', unconfirmed.id);
    for (const as of [unconfirmed, await person('REVIEWER'), await intern()])
      expect(await statusOf(post('/quests', as, brief()))).toBe(403);
  });

  it('keeps the limit, the reward and the company for admins', async () => {
    const terms = { maxRevisions: 0, xpReward: 7, companyId: client.companyId };
    for (const [name, value] of Object.entries(terms)) {
      expect(await post('/quests', client, brief({ [name]: value }))).toMatchObject({
        status: 403,
        body: { message: `Only an admin can set ${name}.` },
      });
    }
    expect(await postQuest(admin, terms)).toMatchObject(terms);
    expect(await post('/quests', admin, brief({ companyId: 'nobody' }))).toMatchObject({
      status: 400,
      body: { issues: [{ path: 'companyId' }] },
    });
  });
});

describe('sub-quests', () => {
  it("take their parent's company, need the notice, and go one level deep", async () => {
    const parent = await postQuest(client);
    const child = await postQuest(admin, { parentQuestId: parent.id, rank: 'C', track: 'INTERN' });
    expect(child).toMatchObject({
      isSubQuest: true,
      company: parent.company,
      canAddSubQuest: false,
    });
    expect((await read(parent, client)).subQuests).toEqual([
      { id: child.id, title: child.title, rank: 'C', status: 'OPEN', track: 'INTERN' },
    ]);
    expect(
      await statusOf(
        post('/quests', client, brief({ parentQuestId: parent.id, acknowledgedNotice: false })),
      ),
    ).toBe(400);
    expect(await statusOf(post('/quests', client, brief({ parentQuestId: child.id })))).toBe(400);
    await act(parent, 'cancel', client);
    expect(await statusOf(post('/quests', client, brief({ parentQuestId: parent.id })))).toBe(409);
  });
});

describe('editing', () => {
  it('changes what is sent and no more, until the quest is claimed', async () => {
    const quest = await postQuest(client, {
      repoUrl: 'https://code.example/a',
      techStack: ['Go'],
      track: 'INTERN',
    });
    const edited = (
      await ok(
        patch(`/quests/${quest.id}`, client, {
          rank: 'E',
          repoUrl: null,
          acceptanceCriteria: ['New', 'Has a test'],
        }),
      )
    ).quest;
    expect(edited).toMatchObject({
      title: quest.title,
      track: 'INTERN',
      techStack: ['Go'],
      rank: 'E',
      xpReward: 500,
      repoUrl: null,
    });
    expect(edited.acceptanceCriteria[1]).toEqual(quest.acceptanceCriteria[1]);

    const worker = await intern('E');
    expect(await statusOf(patch(`/quests/${quest.id}`, worker, { title: 'Mine' }))).toBe(403);
    await act(quest, 'claim', worker);
    expect(
      await statusOf(patch(`/quests/${quest.id}`, client, { acceptanceCriteria: ['More'] })),
    ).toBe(409);

    await act(quest, 'release', worker);
    expect(
      await statusOf(patch(`/quests/${quest.id}`, client, { acceptanceCriteria: ['More'] })),
    ).toBe(409);
    expect(
      await statusOf(
        patch(`/quests/${quest.id}`, client, {
          title: 'Clearer',
          acceptanceCriteria: ['New', 'Has a test'],
        }),
      ),
    ).toBe(200);
  });

  it("keeps an admin's reward, and a party that fits its track", async () => {
    const quest = await postQuest(admin, {
      companyId: client.companyId,
      xpReward: 42,
      track: 'INTERN',
      partySize: 4,
    });
    expect((await ok(patch(`/quests/${quest.id}`, client, { rank: 'S' }))).quest.xpReward).toBe(42);
    expect(await statusOf(patch(`/quests/${quest.id}`, client, { track: 'BOOTCAMP' }))).toBe(400);
    expect(await statusOf(patch(`/quests/${quest.id}`, client, { xpReward: 9000 }))).toBe(403);
  });
});
