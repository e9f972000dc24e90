import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RANKS, TRACKS } from '../drizzle/vocabulary.ts';
import { REMARKS, TRANSITIONS } from './quests/core/lifecycle/transitions.ts';
import { call, get, ok, patch, post, remove, rowsOf } from './testing/api.ts';
import { deadEnds } from './testing/rules/dead-ends.ts';
import { everyPage, hosted } from './testing/records/events.ts';
import { tokenMailedTo } from './testing/stand-ins/mailbox.ts';
import { turnOnPayments } from './testing/records/money.ts';
import { freshEmail, intern, person, student, withToken } from './testing/records/people.ts';
import {
  brief,
  changeRequest,
  completeTutorials,
  invite,
  questIn,
  WORK,
} from './testing/records/quests.ts';

// Random people do random things, and are deactivated, demoted and removed, up to three at once, through the real API. The model is who is
// what, and which quests and registrations exist; it judges sight by its own reading of the rules.
// After each moment, every unfinished quest must be on the list of someone who can move it.

const SEED = 20_310_101;
const pick = (list, roll) => list[roll % list.length];

/** Those who come and go while they have work in hand. */
const DRIFTERS = {
  client: () => person('COMPANY'),
  member: () => intern('D'),
  reviewer: () => person('REVIEWER'),
};

async function gather() {
  const reviewer = await person('REVIEWER');
  const [learner, novice] = [await student(), await student()];
  await completeTutorials(learner, reviewer);
  const clients = [await person('COMPANY'), await person('COMPANY')];
  const members = [
    { ...(await intern('E')), tracks: TRACKS },
    { ...(await intern('F')), tracks: TRACKS },
    { ...learner, tracks: ['BOOTCAMP'] },
    { ...novice, tracks: [] },
  ];
  const event = await hosted({ capacity: 2 }, members[0]);
  return {
    reviewer,
    clients,
    members,
    everyone: [reviewer, ...clients, ...members],
    drifters: {
      client: await DRIFTERS.client(),
      member: await DRIFTERS.member(),
      reviewer: await DRIFTERS.reviewer(),
    },
    event,
    quests: [],
    registrations: [],
    departed: [],
  };
}

const QUEST_MOVES = {
  OPEN: [['claim']],
  IN_PROGRESS: [['submit', WORK], ['submit', WORK], ['submit', WORK], ['release']],
  SUBMITTED: [
    ['review', { decision: 'PASS' }],
    ['review', { decision: 'PASS' }],
    ['review', { decision: 'RETURN', notes: 'More' }],
  ],
  DELIVERED: [['revision'], ['revision'], ['accept']],
  REVISION_REQUESTED: [['submit', WORK], ['submit', WORK], ['revision/start']],
  ESCALATED: ['REVISE', 'COMPLETE', 'NEW_SCOPE', 'REASSIGN', 'CANCEL'].map((decision) => [
    'escalation',
    { decision, notes: 'So ruled' },
  ]),
};
const ANY_MOVE = [...Object.values(QUEST_MOVES).flat(), ['cancel']];

const send = (method, path, as, body) => call(method, path, { as, body, unbudgeted: true });

async function actOnQuest(quest, as, [action, body]) {
  const answer = await send(
    'POST',
    `/quests/${quest.id}/${action}`,
    as,
    action === 'revision' ? changeRequest(quest) : body,
  );
  if (answer.status < 300 && action === 'claim') quest.worker = as;
  return answer;
}

async function postFor(world, client, poster, fields) {
  const answer = await send('POST', '/quests', poster, brief(fields));
  if (answer.status === 201) world.quests.push({ ...answer.body.quest, client });
  return answer;
}

const isUnfinished = ({ status }) => status in QUEST_MOVES;

/** By whoever's move it is. */
function moveOn(world, quest, roll) {
  const reviewer =
    roll % 2 || world.drifters.reviewer.isAway ? world.reviewer : world.drifters.reviewer;
  const actors = {
    OPEN: pick([...world.members, world.drifters.member], roll),
    SUBMITTED: reviewer,
    ESCALATED: reviewer,
    DELIVERED: quest.client,
  };
  return actOnQuest(
    quest,
    actors[quest.status] ?? quest.worker,
    pick(QUEST_MOVES[quest.status], roll),
  );
}

/** Takes a new quest straight through some moves, to reach what chance would take too long to. */
async function hurry(world, quest, moves) {
  const { member } = world.drifters;
  const worker = member.isAway ? world.members[0] : member;
  const actors = { claim: worker, submit: worker, revision: quest.client, accept: quest.client };
  let answer;
  for (const move of moves)
    answer = await actOnQuest(quest, actors[move[0]] ?? world.reviewer, move);
  return answer;
}
const TO_DELIVERY = [['claim'], ['submit', WORK], ['review', { decision: 'PASS' }]];

/** Learns what has become of the drifters, signs in those who are back, and replaces the deleted. */
async function followDrifters(world) {
  for (const [name, drifter] of Object.entries(world.drifters).filter(
    ([, each]) => each.hasMoved,
  )) {
    const [row] = await rowsOf('select active, deleted_at from users where id = ?', drifter.id);
    Object.assign(drifter, row.active ? await withToken(drifter) : {}, {
      isAway: !row.active,
      hasMoved: false,
    });
    if (row.deleted_at) world.drifters[name] = await DRIFTERS[name]();
  }
}

/** What someone holds or has issued, each as a call that succeeds only while they have their standing. */
async function holdingsOf(world, as, role) {
  const usesLink = (token) => () => get(`/auth/password?token=${token}`);
  if (role === 'ADMIN') {
    const { inviteUrl } = await ok(post(`/admin/users/${(await person('ADMIN')).id}/invite`, as));
    return [usesLink(new URL(inviteUrl).searchParams.get('token')), () => get('/admin/users', as)];
  }
  if (role === 'COMPANY') {
    const { colleague } = await ok(
      post('/company/colleagues', as, { name: 'New', email: freshEmail() }),
    );
    return [usesLink(tokenMailedTo(colleague.email)), () => get('/company/overview', as)];
  }
  const { quest } = await questIn(
    'IN_PROGRESS',
    { partySize: 2 },
    { worker: as, reviewer: world.reviewer },
  );
  const invitee = await intern();
  await ok(invite(quest, as, invitee));
  return [
    () => post(`/quests/${quest.id}/party/join`, invitee),
    () => post(`/quests/${quest.id}/submit`, as, WORK),
  ];
}

const DEPARTURES = {
  deactivated: (world, { id }) => patch(`/admin/users/${id}`, world.admin, { active: false }),
  'deactivated and let back': async (world, { id }) => {
    await patch(`/admin/users/${id}`, world.admin, { active: false });
    return patch(`/admin/users/${id}`, world.admin, { active: true });
  },
  demoted: (world, { id }) => patch(`/admin/users/${id}`, world.admin, { role: 'GUEST' }),
  deleted: (world, as) => send('DELETE', '/users/self', as),
  removed: (world, as) =>
    as.companyId
      ? remove(`/company/colleagues/${as.id}`, world.clients[0])
      : DEPARTURES.demoted(world, as),
};

async function expectNothingLeft(world) {
  for (const { what, attempts } of world.departed)
    for (const attempt of attempts)
      expect((await attempt()).status, what).toBeOneOf([400, 401, 403, 404, 409]);
}

const ACTIONS = {
  /** Someone joins, holds and issues what they can, and goes. A keyed call of theirs races the going. */
  async depart(world, [a, b]) {
    const role = pick(['ADMIN', 'COMPANY', 'ADVENTURER'], a);
    const way = pick(Object.keys(DEPARTURES), b);
    const as = await person(role, {
      companyId: role === 'COMPANY' ? world.clients[0].companyId : undefined,
    });
    const attempts = await holdingsOf(world, as, role);
    const [racing, answer] = await Promise.all([
      call('POST', '/admin/users', {
        as,
        body: { name: 'New', email: freshEmail(), role: 'ADMIN' },
        unbudgeted: true,
      }),
      DEPARTURES[way](world, as),
    ]);
    expect(answer.status, answer.text).toBe(200);
    if (racing.status === 201)
      attempts.push(() => get(`/auth/password${new URL(racing.body.inviteUrl).search}`));
    world.departed.push({ what: `${role} ${way}`, attempts });
    world.done.add(role).add(way);
    return racing;
  },
  post(world, [a, b, c]) {
    const client = pick([...world.clients, world.drifters.client], a);
    return postFor(world, client, client, {
      rank: pick(['F', 'F', 'E', 'D', 'A'], b),
      track: pick(TRACKS, c),
    });
  },
  /** A reviewer splits a new quest. Its first part may be cancelled or done at once, and a second has a price. */
  async split(world, [a, b]) {
    const client = pick([...world.clients, world.drifters.client], a);
    const whole = (await postFor(world, client, client, { needsTriage: true })).body.quest;
    if (!whole) return undefined;
    const part = (price) =>
      postFor(world, client, world.reviewer, { parentQuestId: whole.id, price });
    const first = (await part()).body.quest;
    if (first && b % 3 === 0) return actOnQuest(first, world.reviewer, ['cancel']);
    if (first && b % 3 === 1)
      await hurry(world, { ...first, client }, [...TO_DELIVERY, ['accept']]);
    return part(5000);
  },
  cancelOfSplit(world, [a]) {
    const ofSplits = world.quests.filter(
      (quest) => isUnfinished(quest) && (quest.isSubQuest || quest.isSplit),
    );
    const quest = pick(ofSplits, a);
    return quest && actOnQuest(quest, world.reviewer, ['cancel']);
  },
  pay(world, [a]) {
    const quest = pick(
      world.quests.filter(({ holds }) => holds.includes('FUNDING')),
      a,
    );
    return (
      quest &&
      send('POST', `/admin/payments/${quest.payment.id}/received`, world.admin, {
        reference: 'A transfer',
      })
    );
  },
  hold(world, [a, b]) {
    const quest = pick(
      world.quests.filter(({ status }) => status === 'OPEN'),
      a,
    );
    const move = pick([['hide', { reason: 'Odd' }], ['retriage'], ['triage', { rank: 'E' }]], b);
    return quest && actOnQuest(quest, world.reviewer, move);
  },
  async rule(world, [a, b]) {
    const client = pick(world.clients, a);
    const { companyId } = client;
    const { quest } = (
      await postFor(world, client, world.admin, { companyId, rank: 'E', maxRevisions: 0 })
    ).body;
    const ruling =
      b % 2
        ? ['escalation', { decision: 'REASSIGN', notes: 'So ruled' }]
        : pick(QUEST_MOVES.ESCALATED, b);
    return hurry(
      world,
      world.quests.find(({ id }) => id === quest.id),
      [...TO_DELIVERY, ['revision'], ruling],
    );
  },
  /** A drifter who is away comes back. One who is here takes on work, and is then deactivated, deleted or promoted. */
  async drift(world, [a, b]) {
    const name = pick(Object.keys(DRIFTERS), a);
    const drifter = world.drifters[name];
    const path = `/admin/users/${drifter.id}`;
    drifter.hasMoved = true;
    if (drifter.isAway) return send('PATCH', path, world.admin, { active: true });
    const client = name === 'client' ? drifter : world.clients[0];
    const { id } = (await postFor(world, client, client)).body.quest ?? {};
    const quest = world.quests.find((each) => each.id === id);
    const moves = { client: b % 4, member: 1, reviewer: 2 }[name];
    if (quest) await hurry(world, quest, TO_DELIVERY.slice(0, moves));
    if (quest && name === 'reviewer') await actOnQuest(quest, drifter, ['review/take']);
    const ways = ['paused', 'deleted', ...(name === 'member' ? ['promoted'] : [])];
    const way = ways.find((each) => !world.done.has(`${name} ${each}`)) ?? pick(ways, b);
    world.done.add(`${name} ${way}`);
    if (way === 'deleted') return send('DELETE', path, world.admin);
    if (way === 'paused') return send('PATCH', path, world.admin, { active: false });
    world.drifters.member = await DRIFTERS.member();
    return send('PATCH', path, world.admin, { role: 'REVIEWER' });
  },
  /** What moves a quest on, by whoever's move it is: chance alone would seldom reach an escalation. */
  advance(world, [a, b]) {
    const live = world.quests.filter(
      (quest) =>
        isUnfinished(quest) &&
        quest.holds.length === 0 &&
        quest.rank !== 'A' &&
        !quest.client.isAway &&
        !quest.worker?.isAway,
    );
    const quest = pick(live.slice(0, 2), a);
    return quest ? moveOn(world, quest, b) : ACTIONS.post(world, [a, 0, b]);
  },
  correct(world, [a]) {
    const corrections = { DELIVERED: 'take-back', CANCELLED: 'reopen', IN_PROGRESS: 'cancel' };
    const quest =
      world.quests.find(({ status }) => status === 'CANCELLED') ??
      pick(
        world.quests.filter(({ status }) => status in corrections),
        a,
      );
    return quest && actOnQuest(quest, world.reviewer, [corrections[quest.status], {}]);
  },
  /** The first client is never suspended, since `depart` has its people invite a colleague. */
  vet: (world, [a, b]) =>
    send('PATCH', `/admin/companies/${pick(world.clients, a).companyId}`, world.admin, {
      standing: pick(['APPROVED', 'PENDING', 'APPROVED', a % 2 ? 'SUSPENDED' : 'PENDING'], b),
    }),
  meddle: (world, [a, b, c]) =>
    world.quests.length > 0
      ? actOnQuest(pick(world.quests, a), pick(world.everyone, b), pick(ANY_MOVE, c))
      : undefined,
  async register(world, [a]) {
    const as = pick(world.everyone, a);
    const answer = await send('POST', '/registrations', as, {
      eventID: world.event.id,
      year: 2031,
      name: 'Guest',
      email: as.email,
    });
    if (answer.status === 201) world.registrations.push({ ...answer.body.registration, as });
    return answer;
  },
  cancel(world, [a]) {
    const registration = pick(world.registrations, a);
    return (
      registration && send('POST', `/registrations/${registration.id}/cancel`, registration.as)
    );
  },
  checkIn: (world, [a]) =>
    send('POST', `${world.event.path}/check-in`, world.lead, {
      registrationId: pick(world.registrations, a)?.id,
    }),
  answer: async (world, [a, b]) => {
    const as = pick(world.everyone, a);
    const { offer } = (await ok(get(world.event.path, as))).event;
    return offer && send('POST', `/offers/${offer.id}/${b % 4 ? 'accept' : 'decline'}`, as);
  },
  resize: (world, [a]) => send('PATCH', world.event.path, world.lead, { capacity: 1 + (a % 4) }),
  handOver: (world, [a, b]) =>
    send('POST', `${world.event.path}/lead`, b % 3 ? world.lead : pick(world.everyone, b), {
      userId: pick(world.everyone, a).id,
    }),
  appoint: (world, [a, b]) =>
    send('PUT', `${world.event.path}/roles/${pick(world.everyone, a).id}`, world.lead, {
      role: pick(['ASSISTANT', 'PARTICIPANT'], b),
    }),
};

async function expectNoHiddenQuest(world, viewer) {
  const [{ rank }, parties] = [
    (await ok(get('/users/self', viewer))).user,
    await rowsOf('select quest_id from party_members where user_id = ?', viewer.id),
  ];
  const maySee = (quest) =>
    viewer.tracks
      ? (!quest.isHeld &&
          viewer.tracks.includes(quest.track) &&
          RANKS.indexOf(quest.rank) <= RANKS.indexOf(rank)) ||
        parties.some((party) => party.quest_id === quest.id)
      : quest.client === viewer;
  const home = viewer.tracks ? '/dashboard' : '/company/overview';
  const shown = (
    await Promise.all(
      ['/quests?limit=100', '/notifications?limit=100', home].map((path) => get(path, viewer)),
    )
  )
    .map(({ text }) => text)
    .join();
  for (const quest of world.quests.filter((each) => !maySee(each)))
    expect(shown).not.toContain(quest.id);
  const latest = world.quests.at(-1);
  if (latest)
    expect((await get(`/quests/${latest.id}`, viewer)).status).toBe(maySee(latest) ? 200 : 404);
}

async function expectSoundQuests(world) {
  const rows = await rowsOf(
    `select id, status, revision_count, max_revisions, agreed_revisions, holds, rank, is_split,
       (select standing from companies where id = company_id) as standing,
       exists (select 1 from users where company_id = quests.company_id and active) as has_client,
       (select json_group_array(status) from quests as part where part.parent_quest_id = quests.id) as parts,
       (select json_group_array(json_array(step, from_status, to_status) order by version) from quest_history where quest_id = quests.id) as history
     from quests where id in (select value from json_each(?))`,
    JSON.stringify(world.quests.map(({ id }) => id)),
  );
  for (const {
    id,
    status,
    revision_count: count,
    max_revisions: cap,
    agreed_revisions: agreed,
    holds: stored,
    rank,
    is_split: isSplit,
    standing,
    has_client: hasClient,
    parts,
    history,
  } of rows) {
    let [at, allowed, used] = ['OPEN', agreed, 0];
    for (const [step, from, to] of JSON.parse(history).filter(
      ([name]) => !REMARKS.includes(name),
    )) {
      expect([from, to, TRANSITIONS[step].from.includes(from)]).toEqual([
        at,
        TRANSITIONS[step].to ?? at,
        true,
      ]);
      if (step === 'REVISION_REQUESTED' || step === 'RULED_REVISE') used += 1;
      if (step === 'RULED_REVISE') allowed += 1;
      if (step === 'RULED_REASSIGN' || step === 'REOPENED') [allowed, used] = [agreed, 0];
      at = to;
      world.done.add(step);
    }
    expect([status, count, cap, count <= cap]).toEqual([at, used, allowed, true]);
    const holds = JSON.parse(stored);
    const isHeld = holds.length > 0;
    if (status === 'OPEN')
      expect([holds.includes('APPROVAL'), holds.includes('CLIENT_AWAY')]).toEqual([
        standing !== 'APPROVED',
        !hasClient,
      ]);
    if (isSplit && status !== 'CANCELLED')
      expect(status).toBe(
        JSON.parse(parts).some((each) => each in QUEST_MOVES) ? 'OPEN' : 'COMPLETED',
      );
    if (isHeld) world.done.add('A HOLD');
    Object.assign(
      world.quests.find((quest) => quest.id === id),
      { status, isHeld, holds, rank, isSplit },
    );
  }
  expect(
    await rowsOf(
      'select id from users where xp != (select coalesce(sum(xp), 0) from xp_ledger where user_id = users.id)',
    ),
  ).toEqual([]);
}

async function expectSoundEvent(world) {
  const roles = await everyPage(`${world.event.path}/roles`, world.admin, 'roles');
  const leads = roles.filter(({ role }) => role === 'LEAD');
  expect(leads).toHaveLength(1);
  world.lead = world.everyone.find(({ id }) => id === leads[0].userId);
  const { event, counts } = await ok(get(`/registrations?${world.event.query}`, world.lead));
  expect(event.seatsLeft).toBe(event.capacity - counts.REGISTERED - counts.CHECKED_IN);
  expect(event.seatsLeft).toBeGreaterThanOrEqual(0);
  if (counts.WAITLISTED > 0) {
    expect(event.seatsLeft).toBe(0);
    world.done.add('A WAITLIST');
  }
}

it('keeps its promises whatever people do, and in whatever order', { tags: 'slow' }, async () => {
  const admin = await turnOnPayments();
  const done = new Set();
  const kind = fc.oneof(
    { weight: 5, arbitrary: fc.constant('advance') },
    {
      weight: 2,
      arbitrary: fc.constantFrom('register', 'register', 'vet', 'post', 'correct', 'correct'),
    },
    { weight: 3, arbitrary: fc.constantFrom('split', 'cancelOfSplit', 'drift', 'drift', 'depart') },
    { weight: 7, arbitrary: fc.constantFrom(...Object.keys(ACTIONS)) },
  );
  const rolls = fc.noBias(fc.array(fc.nat(1000), { minLength: 3, maxLength: 3 }));
  const moment = fc.array(fc.tuple(fc.noBias(kind), rolls), { minLength: 1, maxLength: 3 });

  await fc.assert(
    fc.asyncProperty(fc.array(moment, { minLength: 50, maxLength: 50 }), async (moments) => {
      const world = { ...(await gather()), admin, done };
      world.lead = world.event.lead;
      for (const [turn, actions] of moments.entries()) {
        const answers = await Promise.all(
          actions.map(([name, rolled]) => ACTIONS[name](world, rolled)),
        );
        for (const answer of answers.filter(Boolean))
          expect(answer.status, answer.text).toBeLessThan(500);
        await followDrifters(world);
        await expectSoundQuests(world);
        expect(await deadEnds(admin), JSON.stringify(actions)).toEqual([]);
        await expectSoundEvent(world);
        if (turn % 10 === 9) await expectNothingLeft(world);
        await expectNoHiddenQuest(world, pick([...world.members, ...world.clients], turn));
      }
      // The desk's lists have limits, which one world's leftovers would fill for the next.
      await rowsOf(
        "update quests set status = 'CANCELLED', price = null where tutorial is null and status != 'COMPLETED'",
      );
      await rowsOf("update companies set standing = 'APPROVED'");
    }),
    { seed: SEED, numRuns: 4, endOnFailure: true },
  );
  // Or the checks above would have had little to check.
  expect([...done]).toEqual(
    expect.arrayContaining([
      'ACCEPTED',
      'REVISION_REQUESTED',
      'A WAITLIST',
      'A HOLD',
      'REOPENED',
      'RULED_REASSIGN',
      'PARTS_COMPLETED',
      'PARTS_CANCELLED',
      'PARENT_CANCELLED',
      ...Object.keys(DRIFTERS).flatMap((name) => [`${name} paused`, `${name} deleted`]),
      'member promoted',
      'ADMIN',
      'COMPANY',
      'ADVENTURER',
      ...Object.keys(DEPARTURES),
    ]),
  );
});
