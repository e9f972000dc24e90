import { DAY } from '../../platform/time.ts';
import { ok, post, put } from '../api.ts';
import { guestAt } from '../records/contests.ts';
import {
  assistantOf,
  eventFields,
  fromNow,
  hosted,
  PNG,
  readEvent,
  register,
  registered,
} from '../records/events.ts';
import { tokenMailedTo } from '../stand-ins/mailbox.ts';
import { freshEmail, person } from '../records/people.ts';

/** An event, called by its lead. `more` adds to the scene. */
export const atEvent =
  (more = () => ({}), fields = {}) =>
  async () => {
    const event = await hosted({ location: { name: 'Hall' }, ...fields });
    const { id, year } = event;
    const added = await more(event);
    const params = { id, eventId: id, eventID: id, year, ...added.params };
    return { event, as: event.lead, ...added, params };
  };

/** The same scene, which these outsiders may call too. */
export const openTo = (outsiders, make) => async () => ({ ...(await make()), openTo: outsiders });

export const IMAGE = { body: PNG, headers: { 'Content-Type': 'image/png' } };

const DOOR = ['door volunteer', 'suspended organiser'];

async function withGuest(event) {
  const { registration, ...as } = await guestAt(event);
  const { id, ticket } = registration;
  return { as, params: { id, ticket } };
}

const aboutGuest = (body) => async (event) => ({
  params: { id: (await registered(event)).id },
  body,
});

const withAssistant = async (event) => ({ params: { userId: (await assistantOf(event)).id } });

async function withSecondVenue(event) {
  await ok(post(`${event.path}/locations`, event.lead, { name: 'Annex' }));
  return { params: { locationId: (await readEvent(event)).locations[1].id } };
}

async function withFeedbackForm(event) {
  const body = { enabled: true, questions: [{ type: 'SHORT_TEXT', label: 'Well?' }] };
  await ok(put(`${event.path}/feedback/attendee`, event.lead, body));
  return { params: { formType: 'attendee' }, body };
}

const byReviewer = async () => ({ as: await person('REVIEWER'), openTo: ['REVIEWER'] });

export const EVENT_SCENES = {
  'POST /events': async () => ({ as: await person('GUEST'), body: eventFields() }),
  '/events/{id}/{year}': atEvent(),
  'GET /events/{id}/{year}': openTo('anyone', atEvent()),
  'GET /events/{id}/{year}/calendar.ics': openTo('anyone', atEvent()),
  'GET /events/{id}/{year}/location/photo': openTo('anyone', atEvent()),
  'PATCH /events/{id}/{year}': atEvent(() => ({ body: { name: 'Another name' } })),
  'POST /events/{id}/{year}/copy': atEvent(() => ({
    body: { year: 2032, startsAt: fromNow(400 * DAY), endsAt: fromNow(401 * DAY) },
  })),
  'PUT /events/{id}/{year}/image': atEvent(() => IMAGE),
  'POST /events/{id}/{year}/photos': atEvent(() => IMAGE),
  '/events/{id}/{year}/photos/{photoId}': atEvent(async ({ path, lead }) => {
    const { photo } = await ok(post(`${path}/photos`, lead, PNG, IMAGE));
    return { params: { photoId: photo.id } };
  }),
  '/images/{key}': openTo(
    'anyone',
    atEvent(async (event) => {
      await ok(put(`${event.path}/image`, event.lead, PNG, IMAGE));
      return { params: { key: (await readEvent(event)).imageUrl.split('/').at(-1) } };
    }),
  ),
  '/events/{id}/{year}/locations/{locationId}': atEvent(withSecondVenue),

  '/events/{id}/{year}/roles/{userId}': atEvent(withAssistant),
  'PUT /events/{id}/{year}/roles/{userId}': atEvent(async (event) => ({
    ...(await withAssistant(event)),
    body: { role: 'DOOR' },
    takesAnyChild: true,
  })),
  'POST /events/{id}/{year}/lead': atEvent(withAssistant),
  'POST /events/{id}/{year}/assistants': atEvent(async () => ({
    body: { email: (await person('GUEST')).email },
  })),

  'POST /registrations': openTo(
    'anyone',
    atEvent(({ id, year }) => ({
      body: { eventID: id, year, name: 'A Guest', email: freshEmail() },
    })),
  ),
  'GET /registrations': atEvent(),
  '/registrations/{id}': atEvent(aboutGuest()),
  'PATCH /registrations/{id}': atEvent(aboutGuest({ name: 'Another Name' })),
  'POST /registrations/{id}/cancel': atEvent(withGuest),
  'POST /registrations/{id}/decision': atEvent(aboutGuest(), { requiresApproval: true }),
  'POST /registrations/{id}/admit': atEvent(
    async (event) => {
      await registered(event);
      return aboutGuest()(event);
    },
    { capacity: 1 },
  ),
  'POST /events/{id}/{year}/lost-ticket': openTo('anyone', atEvent()),
  'POST /events/{id}/{year}/guests/import': atEvent(() => ({
    body: 'Name,Email\nA Guest,',
    headers: { 'Content-Type': 'text/csv' },
  })),

  // A ticket is its own secret, so it opens to whoever has it.
  '/tickets/{ticket}': openTo(
    'anyone',
    atEvent(async (event) => ({ params: { ticket: (await registered(event)).ticket } })),
  ),
  'POST /tickets/{ticket}/keep': atEvent(async (event) => ({
    ...(await withGuest(event)),
    refusal: 409,
  })),
  'POST /tickets/{ticket}/renew': openTo(
    'anyone',
    atEvent(async (event) => {
      const { ticket, email } = await registered(event);
      await register(event, { email });
      return { params: { ticket }, body: { token: tokenMailedTo(email) } };
    }),
  ),

  'GET /events/{id}/{year}/door': openTo(DOOR, atEvent()),
  'POST /events/{id}/{year}/check-in': openTo(
    DOOR,
    atEvent(async (event) => ({ body: { ticket: (await registered(event)).ticket } })),
  ),
  '/events/{id}/{year}/check-in/{registrationId}': openTo(
    DOOR,
    atEvent(async (event) => {
      const { id, ticket } = await registered(event);
      await ok(post(`${event.path}/check-in`, event.lead, { ticket }));
      return { params: { registrationId: id } };
    }),
  ),
  'GET /events/{id}/{year}/messages': openTo(['another guest'], atEvent()),
  'POST /events/{id}/{year}/messages': atEvent(async (event) => {
    await registered(event);
    return {};
  }),

  '/events/{id}/{year}/feedback/{formType}': atEvent(withFeedbackForm),
  'GET /events/{id}/{year}/feedback/{formType}': openTo('anyone', atEvent(withFeedbackForm)),
  'POST /events/{id}/{year}/feedback/{formType}': openTo(
    'anyone',
    atEvent(async (event) => ({
      ...(await withFeedbackForm(event)),
      body: { responses: { 'overall-rating': 5 } },
    })),
  ),

  'POST /events/{id}/{year}/report': openTo(
    'anyone',
    atEvent(async () => ({ as: await person('GUEST') })),
  ),
  'POST /events/{id}/{year}/hide': atEvent(byReviewer),
  'DELETE /events/{id}/{year}/hide': atEvent(async (event) => {
    const scene = await byReviewer();
    await ok(post(`${event.path}/hide`, scene.as, { reason: 'Spam' }));
    // Nobody can join a hidden event, so it has no guest or volunteer to be refused.
    return { ...scene, event: undefined };
  }),
};
