import { expect, it } from 'vitest';
import { get, ok, post, statusOf } from '../testing/api.ts';
import { intern, person } from '../testing/records/people.ts';
import {
  act,
  attempt,
  changeRequest,
  download,
  postQuest,
  read,
  recruit,
  uploaded,
  WORK,
} from '../testing/records/quests.ts';

it(
  'shows each file to exactly those who see what it is attached to, at every stage',
  { tags: 'slow' },
  async () => {
    const client = await person('COMPANY');
    const viewers = {
      client,
      colleague: await person('COMPANY', { companyId: client.companyId }),
      rival: await person('COMPANY'),
      leader: await intern('E'),
      leaver: await intern('E'),
      next: await intern('E'),
      junior: await intern('F'),
      guest: await person('GUEST'),
      reviewer: await person('REVIEWER'),
    };
    const { leader, leaver, next, reviewer } = viewers;
    const [CLIENT, STAFF, MEMBERS] = ['client colleague', 'reviewer', 'leader leaver next'];
    const attached = {};
    const attach = async (name, as) => ({
      fileIds: [(attached[name] = await uploaded(as, name)).id],
    });

    async function expectSeenBy(table) {
      for (const [name, file] of Object.entries(attached)) {
        const [downloads, lists] = [[], []];
        for (const [who, as] of Object.entries(viewers)) {
          const { status } = await download(file, as);
          expect(status).toBeOneOf([200, 404]);
          if (status === 200) downloads.push(who);
          if (
            (await get(name === 'draft' ? '/drafts' : `/quests/${quest.id}`, as)).text.includes(
              file.id,
            )
          )
            lists.push(who);
        }
        expect([downloads.join(' '), lists.join(' ')], name).toEqual([table[name], table[name]]);
        expect(await statusOf(download(file))).toBe(401);
      }
    }

    await ok(post('/drafts', client, await attach('draft', client)));
    const quest = await postQuest(client, {
      rank: 'E',
      partySize: 2,
      ...(await attach('brief', client)),
    });
    await act(quest, 'claim', leader);
    await recruit(quest, leader, leaver);
    await ok(
      attempt(quest, 'messages', leaver, {
        thread: 'CLIENT',
        body: 'A',
        ...(await attach('message', leaver)),
      }),
    );
    await ok(
      attempt(quest, 'messages', leaver, {
        thread: 'INTERNAL',
        body: 'B',
        ...(await attach('internal', leaver)),
      }),
    );
    await act(quest, 'submit', leader, { ...WORK, ...(await attach('returned', leader)) });
    await act(quest, 'review', reviewer, { decision: 'RETURN', notes: 'No' });
    await act(quest, 'submit', leader, { ...WORK, ...(await attach('work', leader)) });
    const always = { draft: CLIENT, brief: `${CLIENT} ${MEMBERS} ${STAFF}` };
    const withParty = (party) => [
      `${party} ${STAFF}`.trim(),
      [CLIENT, party, STAFF].filter(Boolean).join(' '),
    ];

    let [inside, all] = withParty('leader leaver');
    await expectSeenBy({
      ...always,
      message: all,
      internal: inside,
      returned: inside,
      work: inside,
    });

    await act(quest, 'review', reviewer, { decision: 'PASS' });
    const { revision } = await ok(
      attempt(quest, 'revision', client, changeRequest(quest, await attach('request', client))),
    );
    expect(revision.files).toEqual([attached.request]);
    await expectSeenBy({
      ...always,
      message: all,
      internal: inside,
      returned: inside,
      work: all,
      request: all,
    });

    await act(quest, 'party/leave', leaver);
    [inside, all] = withParty('leader');
    await expectSeenBy({
      ...always,
      message: all,
      internal: inside,
      returned: inside,
      work: all,
      request: all,
    });

    await act(quest, 'release', leader);
    [inside, all] = withParty('');
    await expectSeenBy({
      ...always,
      message: all,
      internal: inside,
      returned: inside,
      work: all,
      request: all,
    });

    await act(quest, 'claim', next);
    const later = {
      message: `${CLIENT} next ${STAFF}`,
      internal: STAFF,
      returned: STAFF,
      work: all,
      request: `${CLIENT} next ${STAFF}`,
    };
    await expectSeenBy({ ...always, ...later });

    const [{ id }] = (await read(quest, client)).threads[0].messages;
    await ok(post(`/messages/${id}/hide`, reviewer, { reason: 'Rude' }));
    await ok(attempt(quest, 'hide', reviewer, { reason: 'Odd' }));
    await expectSeenBy({ ...always, ...later, brief: later.request, message: STAFF });
  },
);
