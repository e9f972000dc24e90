import { DAY, HOUR } from '../../platform/time.ts';
import { get, ok, post, put } from '../api.ts';
import { freshEmail, person } from './people.ts';

let serial = 0;

export const fromNow = (milliseconds) => new Date(Date.now() + milliseconds).toISOString();

export const eventFields = (fields) => ({
  id: `event-${++serial}`,
  year: 2031,
  name: 'Demo day',
  startsAt: fromNow(10 * DAY),
  endsAt: fromNow(10 * DAY + 3 * HOUR),
  timeZone: 'Europe/London',
  capacity: 50,
  published: true,
  ...fields,
});

/** An event, with its `lead`, its API `path` and the `query` that names it. */
export async function hosted(fields, lead) {
  lead ??= await person('GUEST');
  const { event } = await ok(post('/events', lead, eventFields(fields)));
  const { id, year } = event;
  return { ...event, lead, path: `/events/${id}/${year}`, query: `eventID=${id}&year=${year}` };
}

export const register = (event, fields, as, options) =>
  post(
    '/registrations',
    as,
    {
      eventID: event.id,
      year: event.year,
      name: 'A Guest',
      email: as?.email ?? freshEmail(),
      ...fields,
    },
    options,
  );

/** A registration with its ticket. */
export async function registered(event, fields, as) {
  const { registration, ticket } = await ok(register(event, fields, as));
  return { ...registration, ticket };
}

export async function assistantOf(event) {
  const assistant = await person('GUEST');
  await ok(put(`${event.path}/roles/${assistant.id}`, event.lead, { role: 'ASSISTANT' }));
  await acceptRole(event, assistant);
  return assistant;
}

export async function acceptRole(event, as) {
  const { offer } = await readEvent(event, as);
  await ok(post(`/offers/${offer.id}/accept`, as));
}

/** Every page of a list. */
export async function everyPage(path, as, field) {
  const all = [];
  let cursor = '';
  do {
    const page = await ok(get(`${path}${path.includes('?') ? '&' : '?'}cursor=${cursor}`, as));
    all.push(...page[field]);
    cursor = page.nextCursor;
  } while (cursor);
  return all;
}

export const guestsOf = (event, filter = '') =>
  everyPage(`/registrations?${event.query}&limit=100${filter}`, event.lead, 'registrations');

export const countsOf = async (event) =>
  (await ok(get(`/registrations?${event.query}`, event.lead))).counts;

export const readEvent = async (event, as = event.lead) => (await ok(get(event.path, as))).event;

/** One pixel. */
export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);

export async function doorVolunteerOf(event) {
  const volunteer = await person('GUEST');
  await ok(put(`${event.path}/roles/${volunteer.id}`, event.lead, { role: 'DOOR' }));
  await acceptRole(event, volunteer);
  return volunteer;
}

/** The session that a registration's ticket opens. It can be passed wherever a person can. */
export const byTicket = async (registration) => ({
  ...registration,
  token: (await ok(post(`/tickets/${registration.ticket}/session`))).token,
});
