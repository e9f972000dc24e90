import { get, ok, post, put } from '../api.ts';
import { attendee, scan } from '../records/mingling.ts';
import { person } from '../records/people.ts';
import { atEvent, openTo } from './events.ts';

/** Those who have a place, or run the event. */
const PRESENT = ['another guest', 'door volunteer', 'suspended organiser'];

const byAttendee = (more = () => ({})) =>
  atEvent(async (event) => {
    const as = await attendee(event, { public: true });
    return { as, ...(await more(event, as)) };
  });

const aboutProfile = (_, { profileId }) => ({ params: { profileId } });

async function withQuiz(event, as) {
  await ok(put(`${event.path}/quiz`, event.lead, { enabled: true }));
  const { quiz } = await ok(get(`${event.path}/quiz`, as));
  return { body: { responses: Object.fromEntries(Object.keys(quiz.sides).map((id) => [id, 5])) } };
}

async function withAnswers(event, as) {
  await ok(put(`${event.path}/quiz/answers`, as, (await withQuiz(event, as)).body));
  return aboutProfile(event, as);
}

async function moderated(_, { profileId }) {
  return { as: await person('REVIEWER'), params: { id: profileId }, openTo: ['REVIEWER'] };
}

// Where a route is open to anyone, each caller reads or changes only what is their own.
export const COMPANION_SCENES = {
  'GET /events/{id}/{year}/companion': openTo('anyone', byAttendee()),
  'GET /events/{id}/{year}/quests': openTo('anyone', byAttendee()),
  'PUT /events/{id}/{year}/quests': atEvent(async ({ path, lead }) => ({
    body: { quests: (await ok(get(`${path}/quests`, lead))).quests },
  })),
  '/quests/event/{eventId}/{year}': atEvent(),
  '/quests/{eventId}/{year}': openTo(
    'anyone',
    byAttendee(() => ({ body: { type: 'connection' } })),
  ),

  '/profiles/profile/{profileId}': openTo('anyone', byAttendee(aboutProfile)),
  'POST /profiles/{id}/hide': byAttendee(moderated),
  'DELETE /profiles/{id}/hide': byAttendee(async (event, guest) => {
    const scene = await moderated(event, guest);
    await ok(post(`/profiles/${guest.profileId}/hide`, scene.as, { reason: 'Spam' }));
    return scene;
  }),

  'POST /interactions': openTo(
    PRESENT,
    byAttendee(async (event) => ({ params: { code: (await attendee(event)).connectCode } })),
  ),
  'PATCH /interactions/{id}': byAttendee(async (event, as) => ({
    params: { id: (await ok(scan(event, as, await attendee(event)))).connection.id },
  })),
  'GET /interactions/journal': openTo('anyone', byAttendee()),
  'GET /interactions/journal.csv': openTo('anyone', byAttendee()),
  'GET /interactions/recommendations': openTo(PRESENT, byAttendee()),
  'GET /interactions/wall': openTo('anyone', atEvent()),
  'GET /interactions/wall/live': openTo(
    'anyone',
    atEvent(() => ({ isSocket: true })),
  ),

  'GET /events/{id}/{year}/quiz': openTo(PRESENT, byAttendee(withQuiz)),
  'PUT /events/{id}/{year}/quiz/answers': openTo(PRESENT, byAttendee(withQuiz)),
  'DELETE /events/{id}/{year}/quiz/answers': openTo('anyone', byAttendee(withAnswers)),
  '/quizzes/report/{profileId}': byAttendee(withAnswers),
};
