import { describe, expect, it } from 'vitest';
import { DAY } from '../../platform/time.ts';
import { get, ok, patch } from '../../testing/api.ts';
import { intern, person } from '../../testing/records/people.ts';
import {
  act,
  attempt,
  changeRequest,
  inbox,
  invite,
  kindsTold,
  questIn,
  read,
  self,
  WORK,
} from '../../testing/records/quests.ts';

const NEW_SCOPE = "These are new requirements. They'll be submitted as a separate quest.";
const daysUntil = (time) => Math.round((Date.parse(time) - Date.now()) / DAY);

describe('requesting changes', () => {
  it('makes a revision that is due in 7 days and shows on the dashboard', async () => {
    const { quest, client, worker } = await questIn('DELIVERED');
    const [unmet] = quest.acceptanceCriteria;
    const { status, body } = await attempt(
      quest,
      'revision',
      client,
      changeRequest(quest, { unmetCriteria: [unmet.id, unmet.id] }),
    );
    expect(status).toBe(201);
    expect(body).toMatchObject({
      outcome: 'REVISION',
      quest: { status: 'REVISION_REQUESTED', revisionCount: 1 },
      revision: {
        status: 'PENDING',
        unmetCriteria: [unmet.id],
        unmetDetails: [unmet],
        isNewScope: false,
        resolvedAt: null,
      },
    });
    expect(daysUntil(body.revision.deadline)).toBe(7);
    expect((await ok(get('/dashboard', worker))).quests[0].revision).toEqual(body.revision);
    expect(await kindsTold(worker)).toContain('REVISION_REQUESTED');
  });

  it('goes from pending to in progress to resolved, straight back to the client', async () => {
    const { quest, client, worker } = await questIn('REVISION_REQUESTED');
    expect((await act(quest, 'revision/start', worker)).actions).toEqual(['release', 'submit']);
    expect((await read(quest, client)).revisions[0].status).toBe('IN_PROGRESS');
    expect((await attempt(quest, 'revision/start', worker)).status).toBe(409);
    await act(quest, 'submit', worker, WORK);
    expect(await read(quest, client)).toMatchObject({
      status: 'DELIVERED',
      revisions: [{ status: 'RESOLVED', resolvedAt: expect.any(String) }],
      submissions: [{ review: { decision: 'PASS' } }, { review: null }],
    });
  });

  it('goes through senior review once an admin turns that on, and not before', async () => {
    const admin = await person('ADMIN');
    const choose = (reviewRevisions, options) =>
      patch('/admin/guild', admin, { reviewRevisions }, options);
    const revise = async () => {
      const { quest, worker } = await questIn('REVISION_REQUESTED');
      return (await act(quest, 'submit', worker, WORK)).status;
    };
    expect((await ok(get('/guild'))).guild.reviewRevisions).toBe(false);
    await ok(choose(true));
    expect(await revise()).toBe('SUBMITTED');
    expect((await choose(false, { settings: { REVIEW_REVISIONS: 'true' } })).status).toBe(400);
    await ok(choose(null));
    expect(await revise()).toBe('DELIVERED');
  });

  it('goes through senior review with REVIEW_REVISIONS', async () => {
    const { quest, client, worker } = await questIn('REVISION_REQUESTED');
    await act(quest, 'submit', worker, WORK, { settings: { REVIEW_REVISIONS: 'true' } });
    expect(await read(quest, client)).toMatchObject({
      status: 'SUBMITTED',
      revisions: [{ status: 'RESOLVED' }],
      submissions: [{}],
    });
  });

  it('hands the quest back to the party, and stops the 14 days that the client had', async () => {
    const { quest, client } = await questIn('DELIVERED');
    const { isWithTheParty, answerDueAt } = await read(quest, client);
    expect([isWithTheParty, daysUntil(answerDueAt)]).toEqual([false, 14]);
    await act(quest, 'revision', client, changeRequest(quest));
    expect(await read(quest, client)).toMatchObject({ isWithTheParty: true, answerDueAt: null });
  });

  it('escalates the third request and leaves the count', async () => {
    const { quest, client, worker, reviewer } = await questIn('DELIVERED');
    for (let round = 0; round < 2; round++) {
      await act(quest, 'revision', client, changeRequest(quest));
      await act(quest, 'submit', worker, WORK);
    }
    const before = await read(quest, client);
    const newScope = await attempt(quest, 'revision', client, {
      description: 'Add dark mode',
      hasNewRequirements: true,
    });
    expect(newScope).toMatchObject({
      status: 200,
      body: { outcome: 'NEW_SCOPE', message: NEW_SCOPE },
    });
    expect(newScope.body.draft.description).toMatch(new RegExp(`Add dark mode[^]*${quest.title}`));
    const drafted = await ok(get(`/quests/${quest.id}?followUp=Add+dark+mode`, client));
    expect(drafted.quest.draft).toEqual(newScope.body.draft);
    expect((await ok(get(`/quests/${quest.id}?followUp=`, client))).quest.draft).toBeNull();
    expect(await read(quest, client)).toEqual(before);

    expect(await attempt(quest, 'revision', client, changeRequest(quest))).toMatchObject({
      status: 201,
      body: {
        outcome: 'ESCALATED',
        message:
          'This quest has reached the maximum revision limit. It will be escalated to the review team.',
        quest: { status: 'ESCALATED', revisionCount: 2 },
        revision: { status: 'ESCALATED' },
      },
    });
    expect(await kindsTold(reviewer)).toContain('QUEST_ESCALATED');
    expect((await ok(get('/review/escalations', reviewer))).quests).toMatchObject([
      { id: quest.id, revision: { status: 'ESCALATED' } },
    ]);
  });

  it("needs one of this quest's criteria and up to 1,000 characters", async () => {
    const [{ quest, client }, other] = [await questIn('DELIVERED'), await questIn('OPEN')];
    const faultsOf = async (fields) =>
      (await attempt(quest, 'revision', client, changeRequest(quest, fields))).body.issues?.map(
        ({ path }) => path,
      );
    expect(await faultsOf({ unmetCriteria: [] })).toEqual(['unmetCriteria']);
    expect(await faultsOf({ unmetCriteria: [], description: '' })).toEqual([
      'description',
      'unmetCriteria',
    ]);
    expect(await faultsOf({ unmetCriteria: 7 })).toEqual(['unmetCriteria']);
    expect(await faultsOf(changeRequest(other.quest))).toEqual(['unmetCriteria']);
    expect(await faultsOf({ description: '🐉'.repeat(1001) })).toEqual(['description']);
    expect((await attempt(quest, 'revision', client, 'null')).status).toBe(400);
    expect(await faultsOf({ description: `${'🐉'.repeat(998)}\r\n🐉` })).toBeUndefined();
  });
});

describe('settling an escalation', () => {
  async function settle(decision) {
    const cast = await questIn('ESCALATED');
    await act(cast.quest, 'escalation', cast.reviewer, { decision, notes: 'Our ruling' });
    const quest = await read(cast.quest, cast.client);
    expect(quest.history.at(-1).notes).toBe('Our ruling');
    expect(await kindsTold(cast.client)).toContain('ESCALATION_SETTLED');
    return { ...cast, quest, request: quest.revisions.at(-1), xp: (await self(cast.worker)).xp };
  }

  it('REVISE grants one more round, and no more', async () => {
    const { quest, request, worker, client } = await settle('REVISE');
    expect(quest).toMatchObject({
      status: 'REVISION_REQUESTED',
      maxRevisions: 3,
      revisionCount: 3,
    });
    expect([request.status, daysUntil(request.deadline)]).toEqual(['PENDING', 7]);
    await act(quest, 'submit', worker, WORK);
    expect((await act(quest, 'revision', client, changeRequest(quest))).status).toBe('ESCALATED');
  });

  it('COMPLETE pays the party', async () => {
    expect(await settle('COMPLETE')).toMatchObject({
      quest: { status: 'COMPLETED', draft: null },
      request: { status: 'RESOLVED', isNewScope: false },
      xp: 250,
    });
  });

  it('NEW_SCOPE pays the party and offers the client a draft', async () => {
    const settled = await settle('NEW_SCOPE');
    expect(settled).toMatchObject({
      quest: { status: 'COMPLETED' },
      request: { status: 'RESOLVED', isNewScope: true },
      xp: 250,
    });
    expect(settled.quest.draft.description).toContain(settled.request.description);
    expect((await inbox(settled.client))[0].url).toBe(
      `/company/quests/new?from=${settled.quest.id}`,
    );
  });

  it('REASSIGN reopens it with fresh revisions', async () => {
    const settled = await settle('REASSIGN');
    expect(settled).toMatchObject({
      quest: { status: 'OPEN', party: null, revisionCount: 0, maxRevisions: 2 },
      request: { status: 'RESOLVED' },
      xp: 0,
    });
    expect((await act(settled.quest, 'claim', await intern())).status).toBe('IN_PROGRESS');
  });

  it('REASSIGN keeps that party from claiming or joining it, until staff allow that', async () => {
    const { quest, worker, reviewer } = await questIn('ESCALATED', { partySize: 2 });
    await act(quest, 'escalation', reviewer, { decision: 'REASSIGN', notes: 'Start again' });
    expect(await read(quest, worker)).toMatchObject({ actions: [], isBarred: true });
    expect((await ok(get('/dashboard', worker))).suggestions.map(({ id }) => id)).not.toContain(
      quest.id,
    );
    expect(await attempt(quest, 'claim', worker)).toMatchObject({
      status: 403,
      body: { code: 'REASSIGNED' },
    });
    const next = await intern();
    await act(quest, 'claim', next);
    expect((await invite(quest, next, worker)).status).toBe(400);
    await act(quest, 'release', next);
    expect((await attempt(quest, 'claim', worker)).status).toBe(403);

    expect((await attempt(quest, 'readmit', worker)).status).toBe(403);
    await act(quest, 'readmit', reviewer);
    expect((await kindsTold(worker)).at(-1)).toBe('QUEST_READMITTED');
    expect((await act(quest, 'claim', worker)).status).toBe('IN_PROGRESS');
  });

  it('REASSIGN with mayClaimAgain bars nobody', async () => {
    const { quest, worker, reviewer } = await questIn('ESCALATED');
    await act(quest, 'escalation', reviewer, {
      decision: 'REASSIGN',
      notes: 'Fresh start',
      mayClaimAgain: true,
    });
    expect((await act(quest, 'claim', worker)).status).toBe('IN_PROGRESS');
  });

  it('REASSIGN takes back a round that REVISE added', async () => {
    const { quest, worker, client, reviewer } = await settle('REVISE');
    await act(quest, 'submit', worker, WORK);
    await act(quest, 'revision', client, changeRequest(quest));
    expect(
      await act(quest, 'escalation', reviewer, { decision: 'REASSIGN', notes: 'Again' }),
    ).toMatchObject({ revisionCount: 0, maxRevisions: 2 });
  });

  it('CANCEL pays nothing', async () => {
    expect(await settle('CANCEL')).toMatchObject({
      quest: { status: 'CANCELLED' },
      request: { status: 'RESOLVED' },
      xp: 0,
    });
  });
});
