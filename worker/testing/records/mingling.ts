import { get, ok, patch, post } from '../api.ts';
import { registered } from './events.ts';
import { person } from './people.ts';

/** Someone with a place at the event, and a profile. */
export async function attendee(event, profile = {}, registration = {}) {
  const account = await person('GUEST');
  const { id, status } = await registered(event, registration, account);
  if (status === 'PENDING')
    await ok(post(`/registrations/${id}/decision`, event.lead, { approve: true }));
  return { ...account, ...(await ok(patch('/profiles/user', account, profile))).profile };
}

export const scan = (event, as, { connectCode }, options) =>
  post('/interactions', as, { eventID: event.id, year: event.year, code: connectCode }, options);

export const progressPath = ({ id, year }) => `/quests/${id}/${year}`;

export const progressOf = async (event, as) => (await ok(get(progressPath(event), as))).quests;
