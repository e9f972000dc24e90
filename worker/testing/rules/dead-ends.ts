import { call, ok, rowsOf } from '../api.ts';
import { withToken } from '../records/people.ts';

const signedIn = new Map();

/** Reads as someone, signing them in again if their session has ended. */
async function readAs(id, path) {
  const read = () => call('GET', path, { as: signedIn.get(id), unbudgeted: true });
  const answer = signedIn.has(id) ? await read() : undefined;
  if (answer?.status === 200) return answer.body;
  signedIn.set(id, await withToken({ id }));
  return ok(read());
}

/**
 * The unfinished quests that are on nobody's list. The database says only which quests and people
 * there are. What each person is shown, and may do, is read through the API.
 */
export async function deadEnds(admin) {
  const [quests, people] = await Promise.all([
    rowsOf(
      `select id, status, holds, company_id, parent_quest_id, is_split,
         (select json_group_array(user_id) from party_members where quest_id = quests.id) as party
       from quests where status not in ('COMPLETED', 'CANCELLED') and (tutorial is null or learner_id is not null)`,
    ),
    rowsOf('select id, role, company_id from users where active order by id'),
  ]);
  const answers = new Map();
  function read({ id }, path) {
    if (!answers.has(id + path)) answers.set(id + path, readAs(id, path));
    return answers.get(id + path);
  }
  async function anyone(candidates, test) {
    for (const candidate of candidates) if (await test(candidate)) return true;
    return false;
  }
  const members = people.filter(({ role }) => role === 'ADVENTURER');

  function isListed({ id, status, company_id: companyId, party, is_split: isSplit }) {
    const inList = (list, action) =>
      list.some((each) => each.id === id && (!action || each.actions.includes(action)));
    const ways = [
      // Its parts move it, and each of them is checked in turn.
      () => isSplit && quests.some((part) => part.parent_quest_id === id),
      async () => {
        const { items, calls, stranded, stalled } = await read(admin, '/review/desk?limit=100');
        return inList([
          ...items.filter((item) => item.canReview),
          ...calls,
          ...stranded,
          ...stalled,
        ]);
      },
      async () =>
        status === 'ESCALATED' &&
        inList((await read(admin, '/review/escalations')).quests, 'escalation'),
      () =>
        anyone(
          members.filter((member) => party.includes(member.id)),
          async (member) => inList((await read(member, '/dashboard')).quests, 'submit'),
        ),
      () =>
        status === 'OPEN' &&
        anyone(members, async (member) => {
          const board = (await read(member, '/quests?limit=100')).quests;
          // Full hands only put a claim off, and the quests that fill them are checked too.
          return (
            inList(board, 'claim') ||
            (inList(board) && !(await read(member, `/quests/${id}`)).quest.isBarred)
          );
        }),
      () =>
        anyone(
          people.filter((each) => companyId && each.company_id === companyId),
          async (client) => {
            const { delivered, asked } = await read(client, '/company/overview');
            return inList(delivered, 'accept') || inList(asked);
          },
        ),
      async () => {
        const { companies, suspendedWork } = await read(admin, '/review/moderation');
        return (
          inList(suspendedWork) ||
          (status === 'OPEN' && companies.some((each) => each.id === companyId))
        );
      },
      async () =>
        inList((await read(admin, '/review/hidden')).hidden.map(({ subject }) => subject)),
    ];
    return anyone(ways, (way) => way());
  }

  const lost = [];
  for (const quest of quests) if (!(await isListed(quest))) lost.push(quest);
  return lost;
}
