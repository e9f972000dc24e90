import { DAY } from '../../platform/time.ts';
import { get, ok, post } from '../api.ts';
import { fromNow } from '../records/events.ts';
import { markPaid } from '../records/money.ts';
import { intern, person } from '../records/people.ts';
import {
  attempt,
  brief,
  changeRequest,
  invite,
  postQuest,
  questIn,
  recruit,
  say,
  uploaded,
} from '../records/quests.ts';

/** A quest in a status, called by its `client`, `worker` or `reviewer`. `more` adds to the scene. */
const at =
  (status, who, more = () => ({})) =>
  async () => {
    const cast = await questIn(status, { partySize: 2, deadline: fromNow(20 * DAY) });
    const added = await more(cast);
    // Reviewers are staff, and no outsiders to any quest.
    const openTo = ['REVIEWER', ...(added.openTo ?? [])];
    return { as: cast[who], ...added, openTo, params: { id: cast.quest.id, ...added.params } };
  };

const withBody = (body) => () => ({ body });
const later = () => ({ deadline: fromNow(30 * DAY) });

async function withMessage({ quest, worker }) {
  return (await ok(say(quest, worker, 'INTERNAL', 'Hello'))).message.id;
}

async function withQuestion({ quest }) {
  const asker = await intern();
  const { question } = await ok(attempt(quest, 'questions', asker, { body: 'Which phones?' }));
  return { params: { questionId: question.id } };
}

async function withInvitee({ quest, worker }) {
  const invitee = await intern();
  await ok(invite(quest, worker, invitee));
  return invitee;
}

const withMember = async ({ quest, worker }) => recruit(quest, worker, await intern());
const naming = (make) => async (cast) => ({ params: { userId: (await make(cast)).id } });
const calledBy = (make) => async (cast) => ({ as: await make(cast) });

/** Someone in the cast takes a step first. */
const after =
  (who, action, body, scene = {}) =>
  async (cast) => {
    await ok(attempt(cast.quest, action, cast[who], body));
    return scene;
  };

/** Without a price, a ruling's `partyShare` would not be read. */
async function fundedEscalation() {
  const client = await person('COMPANY');
  const quest = await postQuest(client, { price: 10_000 });
  await ok(markPaid(await person('ADMIN'), quest.payment));
  const { reviewer } = await questIn('ESCALATED', {}, { client, quest });
  return { as: reviewer, params: { id: quest.id }, openTo: ['REVIEWER'] };
}

async function draft() {
  const as = await person('COMPANY');
  return { as, params: { id: (await ok(post('/drafts', as, { title: 'A draft' }))).draft.id } };
}

/** Any member within reach of a quest reads its brief. */
const onTheBoard = () => ({ openTo: ['ADVENTURER'] });

export const QUEST_SCENES = {
  'POST /quests': async () => ({ as: await person('COMPANY'), body: brief() }),
  'POST /review/next': at('SUBMITTED', 'reviewer'),
  '/quests/{id}': at('IN_PROGRESS', 'worker'),
  'GET /quests/{id}': at('IN_PROGRESS', 'worker', onTheBoard),
  'GET /quests/{id}/questions': at('OPEN', 'client', onTheBoard),
  'POST /quests/{id}/report': at('OPEN', 'worker', onTheBoard),
  'PATCH /quests/{id}': at('OPEN', 'client', withBody({ title: 'Another title' })),
  'POST /quests/{id}/claim': at('OPEN', 'worker', onTheBoard),
  'POST /quests/{id}/triage': at('OPEN', 'reviewer', async ({ client }) => ({
    params: { id: (await postQuest(client, { needsTriage: true })).id },
  })),
  'POST /quests/{id}/retriage': at('OPEN', 'reviewer'),
  'POST /quests/{id}/cancel': at('OPEN', 'client'),
  'POST /quests/{id}/reopen': at('CANCELLED', 'reviewer'),
  'POST /quests/{id}/rerank': at('IN_PROGRESS', 'reviewer', withBody({ rank: 'E' })),
  'POST /quests/{id}/deadline': at('IN_PROGRESS', 'reviewer', () => ({ body: later() })),
  'PUT /quests/{id}/access-notes': at('IN_PROGRESS', 'client'),

  'POST /quests/{id}/questions': at('OPEN', 'worker', onTheBoard),
  'POST /quests/{id}/questions/{questionId}/answer': at('OPEN', 'client', withQuestion),
  'DELETE /quests/{id}/questions/{questionId}': at('OPEN', 'client', withQuestion),

  'POST /quests/{id}/party/invitations': at('IN_PROGRESS', 'worker', async () => ({
    body: { email: (await intern()).email },
  })),
  'DELETE /quests/{id}/party/invitations/{userId}': at('IN_PROGRESS', 'worker', async (cast) => ({
    ...(await naming(withInvitee)(cast)),
    takesAnyChild: true,
  })),
  'POST /quests/{id}/party/join': at('IN_PROGRESS', 'worker', calledBy(withInvitee)),
  'POST /quests/{id}/party/leave': at('IN_PROGRESS', 'worker', calledBy(withMember)),
  'POST /quests/{id}/party/lead': at('IN_PROGRESS', 'worker', naming(withMember)),
  'DELETE /quests/{id}/party/members/{userId}': at('IN_PROGRESS', 'reviewer', naming(withMember)),

  'POST /quests/{id}/messages': at(
    'IN_PROGRESS',
    'worker',
    withBody({ thread: 'INTERNAL', body: 'Hello' }),
  ),
  'DELETE /quests/{id}/messages/{messageId}': at('IN_PROGRESS', 'worker', async (cast) => ({
    params: { messageId: await withMessage(cast) },
  })),
  'POST /quests/{id}/extension': at('IN_PROGRESS', 'worker', () => ({ body: later() })),
  'POST /quests/{id}/extension/grant': at('IN_PROGRESS', 'client', (cast) =>
    after('worker', 'extension', later(), { refusal: 409 })(cast),
  ),
  'POST /quests/{id}/cancellation': at('IN_PROGRESS', 'client'),
  'POST /quests/{id}/requests/close': at(
    'IN_PROGRESS',
    'worker',
    after('worker', 'help', { body: 'Stuck' }, { body: { kind: 'HELP' }, refusal: 409 }),
  ),

  'PATCH /quests/{id}/submission': at('SUBMITTED', 'worker', withBody({ notes: 'Corrected' })),
  'POST /quests/{id}/review': at('SUBMITTED', 'reviewer', withBody({ decision: 'PASS' })),
  'POST /quests/{id}/review/take': at('SUBMITTED', 'reviewer'),
  'DELETE /quests/{id}/review/take': at('SUBMITTED', 'reviewer', after('reviewer', 'review/take')),
  'POST /quests/{id}/take-back': at('DELIVERED', 'reviewer'),
  'POST /quests/{id}/accept': at('DELIVERED', 'client'),
  'POST /quests/{id}/revision': at('DELIVERED', 'client', ({ quest }) => ({
    body: changeRequest(quest),
  })),
  'POST /quests/{id}/revision/start': at('REVISION_REQUESTED', 'worker'),
  'POST /quests/{id}/escalation': fundedEscalation,
  'POST /quests/{id}/readmit': at(
    'ESCALATED',
    'reviewer',
    after('reviewer', 'escalation', { decision: 'REASSIGN', notes: 'Too hard' }),
  ),

  'POST /quests/{id}/showcase': at('COMPLETED', 'client'),
  'POST /quests/{id}/rating': at('COMPLETED', 'client'),
  'PATCH /quests/{id}/rating': at(
    'COMPLETED',
    'client',
    after('client', 'rating', { stars: 5, comment: 'Good' }),
  ),
  'POST /quests/{id}/introduction': at('COMPLETED', 'client'),
  'POST /quests/{id}/introduction/answer': at(
    'COMPLETED',
    'worker',
    after('client', 'introduction', {}),
  ),

  'POST /quests/{id}/hide': at('OPEN', 'reviewer'),
  'DELETE /quests/{id}/hide': at('OPEN', 'reviewer', after('reviewer', 'hide', { reason: 'Spam' })),
  'POST /messages/{id}/hide': at('IN_PROGRESS', 'reviewer', async (cast) => ({
    params: { id: await withMessage(cast) },
  })),
  'DELETE /messages/{id}/hide': at('IN_PROGRESS', 'reviewer', async (cast) => {
    const id = await withMessage(cast);
    await ok(post(`/messages/${id}/hide`, cast.reviewer, { reason: 'Spam' }));
    return { params: { id } };
  }),
  '/review/reports/{id}': at('IN_PROGRESS', 'reviewer', async ({ quest, worker, reviewer }) => {
    await ok(attempt(quest, 'report', worker, { reason: 'Spam' }));
    const { reports } = await ok(get('/review/reports?limit=100', reviewer));
    return { params: { id: reports.find((each) => JSON.stringify(each).includes(quest.id)).id } };
  }),

  'POST /files': async () => ({ as: await intern(), body: Buffer.from('Some notes') }),
  '/files/{id}': at('IN_PROGRESS', 'client', async ({ quest, worker }) => {
    const { id } = await uploaded(worker);
    await ok(attempt(quest, 'messages', worker, { thread: 'CLIENT', body: 'See', fileIds: [id] }));
    return { params: { id } };
  }),
  '/drafts/{id}': draft,
};
