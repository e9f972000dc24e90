import { ok, post, put } from '../api.ts';
import { hosted, registered } from './events.ts';
import { person } from './people.ts';

export const RUBRIC = [
  { id: 'idea', label: 'Idea', weight: 3 },
  { id: 'craft', label: 'Craft', weight: 1 },
];

export async function contestAt(fields, eventFields) {
  const event = await hosted(eventFields);
  await ok(
    put(`${event.path}/contest`, event.lead, {
      enabled: true,
      teamSize: 3,
      rubric: RUBRIC,
      ...fields,
    }),
  );
  return event;
}

/** An account with a place. */
export async function guestAt(event, role = 'GUEST') {
  const account = await person(role);
  return { ...account, registration: await registered(event, { name: account.name }, account) };
}

/** A team, with its `founder` and its API `path`. */
export async function teamAt(event, name, founder) {
  founder ??= await guestAt(event);
  const { team } = await ok(post(`${event.path}/teams`, founder, { name }));
  return { ...team, founder, path: `${event.path}/teams/${team.id}` };
}

export async function judgeAt(event, judge) {
  judge ??= await person('GUEST');
  await ok(put(`${event.path}/judges/${judge.id}`, event.lead));
  return judge;
}

export const score = (team, judge, idea, craft = idea, more) =>
  put(`${team.path}/score`, judge, { scores: { idea, craft }, ...more });

export const codeOf = async (calling) => {
  const { status, body } = await calling;
  return `${status} ${body.code}`;
};
