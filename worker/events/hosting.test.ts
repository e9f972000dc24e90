import { expect, it } from 'vitest';
import { ROLES } from '../../drizzle/vocabulary.ts';
import { get, ok, patch, post, statusOf } from '../testing/api.ts';
import { eventFields, hosted } from '../testing/records/events.ts';
import { person } from '../testing/records/people.ts';

const limitTo = async (eventHosts) =>
  ok(patch('/admin/guild', await person('ADMIN'), { eventHosts }));

it.each([
  ['ANYONE', ROLES],
  ['MEMBERS', ['ADVENTURER', 'REVIEWER', 'ADMIN']],
  ['STAFF', ['REVIEWER', 'ADMIN']],
])('with hosts %s, lets %j publish, at once or from a draft', async (hosts, allowed) => {
  await limitTo(hosts);
  for (const role of ROLES) {
    const [host, may] = [await person(role), allowed.includes(role)];
    const draft = await hosted({ published: false }, host);
    expect(
      [
        (await ok(get('/hosting', host))).whyNotPublish === null,
        draft.whyNotPublish === null,
        await statusOf(post('/events', host, eventFields())),
        await statusOf(patch(draft.path, host, { published: true })),
        await statusOf(get(draft.path)),
      ],
      role,
    ).toEqual(may ? [true, true, 201, 200, 200] : [false, false, 403, 403, 404]);
  }
});

it('leaves a published event to its organisers, and lets an admin publish for them', async () => {
  await limitTo('ANYONE');
  const { path, lead } = await hosted();
  await limitTo('STAFF');
  const { event } = await ok(patch(path, lead, { name: 'Renamed', published: true }));
  expect([event.name, event.published]).toEqual(['Renamed', true]);

  await ok(patch(path, lead, { published: false }));
  expect((await patch(path, lead, { published: true })).body.code).toBe('NOT_A_HOST');
  expect((await ok(patch(path, await person('ADMIN'), { published: true }))).event.published).toBe(
    true,
  );
});
