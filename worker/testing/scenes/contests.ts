import { ok, patch, post, put } from '../api.ts';
import { guestAt, judgeAt, RUBRIC, score, teamAt } from '../records/contests.ts';
import { person } from '../records/people.ts';
import { atEvent, IMAGE, openTo } from './events.ts';

const SETTINGS = { enabled: true, teamSize: 3, rubric: RUBRIC };

/** A contest with one team, called by the event's lead. `more` adds to the scene. */
const atContest = (more = () => ({}), mode = 'EXCHANGE') =>
  atEvent(async (event) => {
    await ok(
      put(`${event.path}/contest`, event.lead, { ...SETTINGS, market: { mode, purse: 1000 } }),
    );
    const team = await teamAt(event, 'A team', await guestAt(event, 'ADVENTURER'));
    const added = await more(event, team);
    return { ...added, params: { teamId: team.id, ...added.params } };
  });

const byFounder = (scene) => atContest((_, { founder }) => ({ as: founder, ...scene }));
const byGuest = (scene, mode) =>
  openTo(
    ['another guest'],
    atContest(async (event, team) => ({ as: await guestAt(event), ...scene(team) }), mode),
  );

async function judged(event, team) {
  await ok(score(team, await judgeAt(event), 5));
  await ok(patch(`${event.path}/contest`, event.lead, { isRoundOpen: false }));
  return {};
}

const byJudge = atContest(async (event) => ({
  as: await judgeAt(event),
  body: { scores: { idea: 5, craft: 5 } },
}));

export const CONTEST_SCENES = {
  '/events/{id}/{year}/contest': atContest(() => ({ body: SETTINGS })),
  'PATCH /events/{id}/{year}/contest': atContest(() => ({ body: { isRoundOpen: false } })),
  'GET /events/{id}/{year}/contest/live': openTo(
    'anyone',
    atContest(() => ({ isSocket: true })),
  ),
  'GET /events/{id}/{year}/results': openTo('anyone', atContest()),
  'GET /events/{id}/{year}/market': openTo('anyone', atContest()),

  'GET /events/{id}/{year}/teams': openTo('anyone', atContest()),
  'POST /events/{id}/{year}/teams': byGuest(() => ({})),
  'POST /events/{id}/{year}/teams/join': byGuest(({ joinCode }) => ({ body: { code: joinCode } })),
  'GET /events/{id}/{year}/teams/{teamId}': openTo('anyone', atContest()),
  '/events/{id}/{year}/teams/{teamId}': byFounder(),
  'PATCH /events/{id}/{year}/teams/{teamId}': byFounder({ body: { pitch: 'A pitch' } }),
  'DELETE /events/{id}/{year}/teams/{teamId}': atContest(),
  'PUT /events/{id}/{year}/teams/{teamId}/card': byFounder({ body: { shown: false } }),
  'PUT /events/{id}/{year}/teams/{teamId}/image': byFounder(IMAGE),
  '/events/{id}/{year}/teams/{teamId}/members/{registrationId}': atContest((_, { founder }) => ({
    params: { registrationId: founder.registration.id },
  })),
  'POST /events/{id}/{year}/teams/{teamId}/trades': byGuest(() => ({ body: { shares: 1 } })),
  'POST /events/{id}/{year}/teams/{teamId}/investments': byGuest(() => ({}), 'FUNDING'),

  'GET /events/{id}/{year}/judges': atContest(),
  'POST /events/{id}/{year}/judges': atContest(async () => ({
    body: { email: (await person('GUEST')).email },
  })),
  'PUT /events/{id}/{year}/judges/{userId}': atContest(async () => ({
    params: { userId: (await person('GUEST')).id },
    takesAnyChild: true,
  })),
  'DELETE /events/{id}/{year}/judges/{userId}': atContest(async (event) => ({
    params: { userId: (await judgeAt(event)).id },
  })),
  'GET /events/{id}/{year}/judging': byJudge,
  'PUT /events/{id}/{year}/teams/{teamId}/score': byJudge,
  'POST /events/{id}/{year}/rounds': atContest(judged),
  'DELETE /events/{id}/{year}/rounds/latest': atContest(async (event, team) => {
    await judged(event, team);
    await ok(post(`${event.path}/rounds`, event.lead, { best: 1 }));
    return {};
  }),
};
