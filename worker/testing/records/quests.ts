import { TUTORIAL_IDS } from '../../quests/tutorials/tutorials.ts';
import { get, ok, patch, post } from '../api.ts';
import { intern, person } from './people.ts';

export const WORK = { url: 'https://code.example/acme/site/pull/1', notes: 'Ready to look at' };

export const brief = (fields) => ({
  title: 'Fix the donate button',
  description: 'It does nothing on phones.',
  rank: 'F',
  acceptanceCriteria: ['Works on a phone', 'Has a test'],
  acknowledgedNotice: true,
  ...fields,
});

export const postQuest = async (poster, fields) =>
  (await ok(post('/quests', poster, brief(fields)))).quest;

export const attempt = (quest, action, as, body, options) =>
  post(`/quests/${quest.id}/${action}`, as, body, options);

export const act = async (...args) => (await ok(attempt(...args))).quest;

export const read = async (quest, as) => (await ok(get(`/quests/${quest.id}`, as))).quest;

export const changeRequest = (quest, fields) => ({
  unmetCriteria: [quest.acceptanceCriteria[0].id],
  description: 'Still broken on my phone',
  ...fields,
});

export const self = async (as) => (await ok(get('/users/self', as))).user;

export const inbox = async (as) => (await ok(get('/notifications?limit=100', as))).notifications;

export const kindsTold = async (as) => (await inbox(as)).map(({ kind }) => kind).reverse();

/** A new quest with a cast of its own, taken to a status by the real routes. */
export async function questIn(status, fields, given = {}) {
  const cast = {
    client: given.client ?? (await person('COMPANY')),
    worker: given.worker ?? (await intern(fields?.rank)),
    reviewer: given.reviewer ?? (await person('REVIEWER')),
  };
  const { client, worker, reviewer } = cast;
  let quest = given.quest ?? (await postQuest(client, fields));
  const moves = {
    OPEN: () =>
      status === 'CANCELLED' ? act(quest, 'cancel', client) : act(quest, 'claim', worker),
    IN_PROGRESS: () => act(quest, 'submit', worker, WORK),
    SUBMITTED: () => act(quest, 'review', reviewer, { decision: 'PASS', notes: 'Tidy work' }),
    DELIVERED: () =>
      status === 'COMPLETED'
        ? act(quest, 'accept', client)
        : act(quest, 'revision', client, changeRequest(quest)),
    REVISION_REQUESTED: () => act(quest, 'submit', worker, WORK),
  };
  while (quest.status !== status) quest = await moves[quest.status]();
  return { quest, ...cast };
}

export async function completeTutorial(learner, number, reviewer) {
  const copy = await act({ id: TUTORIAL_IDS[number] }, 'claim', learner);
  await act(copy, 'submit', learner, WORK);
  return act(copy, 'review', reviewer, { decision: 'PASS' });
}

export async function completeTutorials(learner, reviewer) {
  await completeTutorial(learner, 1, reviewer);
  await completeTutorial(learner, 2, reviewer);
}

/** Every quest in a list, following its cursors. */
export async function listAll(as, query = '', limit = 100) {
  const all = [];
  let cursor = '';
  do {
    const page = await ok(get(`/quests?limit=${limit}&cursor=${cursor}&${query}`, as));
    all.push(...page.quests);
    cursor = page.nextCursor;
  } while (cursor);
  return all;
}

export const invite = (quest, leader, { email }) =>
  attempt(quest, 'party/invitations', leader, { email });

export async function recruit(quest, leader, member) {
  await ok(invite(quest, leader, member));
  await act(quest, 'party/join', member);
  return member;
}

export const say = (quest, as, thread, body, options) =>
  attempt(quest, 'messages', as, { thread, body }, options);

export const setStanding = (admin, { companyId }, standing, reason) =>
  ok(patch(`/admin/companies/${companyId}`, admin, { standing, reason }));

export const upload = (as, name = 'notes.txt', bytes = Buffer.from('Some notes'), options) =>
  post(`/files?${new URLSearchParams({ name })}`, as, bytes, options);

export const uploaded = async (...args) => (await ok(upload(...args))).file;

export const download = ({ id }, as) => get(`/files/${id}`, as);
