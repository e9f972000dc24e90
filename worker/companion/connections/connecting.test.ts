import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import {
  atOnce,
  get,
  ok,
  patch,
  post,
  put,
  remove,
  rowsOf,
  statusOf,
  tally,
} from '../../testing/api.ts';
import { everyPage, hosted, PNG, registered } from '../../testing/records/events.ts';
import { tokenMailedTo } from '../../testing/stand-ins/mailbox.ts';
import { attendee, progressOf, scan } from '../../testing/records/mingling.ts';
import { person } from '../../testing/records/people.ts';

const profileOf = async (as) => (await ok(get('/profiles/user', as))).profile;
const publicProfile = ({ profileId }) => get(`/profiles/profile/${profileId}`);
const journalOf = (event, as) =>
  everyPage(`/interactions/journal?${event.query}&limit=2`, as, 'connections');

describe('a profile', () => {
  it('is made once, however many ask at once', async () => {
    const me = await person('GUEST');
    const profiles = await atOnce(5, () => profileOf(me));
    expect(new Set(profiles.map(({ connectCode }) => connectCode)).size).toBe(1);
    expect(profiles[0]).toMatchObject({
      name: me.name,
      avatar: null,
      skills: [],
      onWall: true,
      isPublic: false,
    });
  });

  it('is public from a connection or by choice, and gives only what was made visible', async () => {
    const event = await hosted();
    const fields = {
      headline: 'Hidden words',
      major: 'Physics',
      year: 3,
      skills: ['SQL', ' sql '],
      links: ['https://me.test'],
    };
    const [me, other] = [
      await attendee(event, { ...fields, visibility: { major: true, skills: false } }),
      await attendee(event),
    ];
    expect([me.skills, await statusOf(publicProfile(me))]).toEqual([['SQL'], 404]);
    await ok(scan(event, other, me));
    await ok(patch('/profiles/user', me, { visibility: { year: true } }));
    expect((await ok(publicProfile(me))).profile).toEqual({
      profileId: me.profileId,
      name: me.name,
      major: 'Physics',
      year: 3,
    });
    await ok(patch('/profiles/user', me, { public: false }));
    expect(await statusOf(publicProfile(me))).toBe(404);
    expect(await statusOf(publicProfile(await attendee(event, { public: true })))).toBe(200);
  });

  it.each([
    { visibility: { email: true } },
    { links: ['javascript:alert(1)'] },
    { name: ' ' },
    { year: [] },
  ])('refuses %o', async (body) => {
    expect(await statusOf(patch('/profiles/user', await person('GUEST'), body))).toBe(400);
  });

  it('takes a new code, which ends the old', async () => {
    const event = await hosted();
    const [me, other] = [await attendee(event), await attendee(event)];
    const { profile } = await ok(post('/profiles/user/connect-code', me));
    expect(await statusOf(scan(event, other, me))).toBe(404);
    const typed = `https://guild.test/connect/${profile.connectCode.toLowerCase().replace(/.{4}/, '$& ')}?event=x`;
    expect(await statusOf(scan(event, other, { connectCode: typed }))).toBe(201);
  });

  it("loses a squatter's code, name and choices when the address's owner sets a password", async () => {
    const squatter = await person('GUEST');
    await rowsOf('update users set email_verified = 0 where id = ?', squatter.id);
    const { profile } = await ok(patch('/profiles/user', squatter, { name: 'Rude', public: true }));
    await ok(patch('/users/self/preferences', squatter, { mutedMail: ['EVENTS'] }));
    await ok(post('/auth/forgot', undefined, { email: squatter.email }));
    const owner = await ok(
      post('/auth/password', undefined, {
        token: tokenMailedTo(squatter.email),
        password: 'a long password',
      }),
    );
    expect(await profileOf(owner)).toMatchObject({
      name: squatter.name,
      isPublic: false,
      connectCode: expect.not.stringContaining(profile.connectCode),
    });
    expect((await ok(get('/users/self/preferences', owner))).preferences.mutedMail).toEqual([]);
  });

  it('goes with its account, leaving a nameless entry in the journals of others', async () => {
    const event = await hosted();
    const [leaver, other] = [
      await attendee(event, { name: 'Wilhelmina', headline: 'Wilhelmina' }),
      await attendee(event),
    ];
    const { avatar } = (await ok(put('/profiles/user/avatar', leaver, PNG))).profile;
    const { connection } = await ok(scan(event, leaver, other));
    await ok(patch(`/interactions/${connection.id}`, leaver, { note: 'Wilhelmina' }));
    expect(await ok(get('/users/self/export', leaver))).toMatchObject({
      eventProfile: [{ avatar }],
      connections: [{ with: other.name, note: 'Wilhelmina' }],
    });
    expect(await statusOf(get(avatar.slice(4)))).toBe(200);
    await ok(remove('/users/self', leaver));
    expect(await journalOf(event, other)).toMatchObject([
      { name: 'Former member', hasPublicProfile: false },
    ]);
    expect([await statusOf(get(avatar.slice(4))), await statusOf(publicProfile(leaver))]).toEqual([
      404, 404,
    ]);
    expect(
      JSON.stringify([
        await rowsOf('select * from profiles'),
        await rowsOf('select * from connections'),
      ]),
    ).not.toContain('Wilhelmina');
  });
});

describe('connecting', () => {
  it('makes one mutual connection of scans from both sides at once', async () => {
    const event = await hosted();
    const pair = [await attendee(event), await attendee(event)];
    const answers = await atOnce(10, (index) =>
      scan(event, pair[index % 2], pair[1 - (index % 2)]),
    );
    expect(tally(answers)).toEqual({ 201: 1, 200: 9 });
    expect(answers.filter(({ body }) => body.alreadyConnected)).toHaveLength(9);
    for (const [index, me] of pair.entries()) {
      expect(await journalOf(event, me)).toMatchObject([{ profileId: pair[1 - index].profileId }]);
      expect((await progressOf(event, me)).new_connections_5.progress).toBe(1);
    }
  });

  it('is for two different people who both attend', async () => {
    const event = await hosted({ capacity: 1 });
    const [seated, waiting, admin] = [
      await attendee(event),
      await attendee(event),
      await person('ADMIN'),
    ];
    const elsewhere = await attendee(await hosted());
    const scans = [
      [seated, seated],
      [seated, waiting],
      [waiting, seated],
      [seated, elsewhere],
      [admin, seated],
      [event.lead, seated],
    ];
    expect(await Promise.all(scans.map(([as, other]) => statusOf(scan(event, as, other))))).toEqual(
      [400, 403, 403, 403, 403, 201],
    );
    expect(await progressOf(event, waiting)).toEqual({});
    const asks = await ok(get(`/interactions/code?code=${seated.connectCode}`, event.lead));
    expect([asks.profile.name, asks.events.map(({ id }) => id)]).toEqual([seated.name, [event.id]]);
    expect(
      (await ok(get(`/interactions/code?code=${seated.connectCode}`, waiting))).events,
    ).toEqual([]);
  });

  it('keeps an event that has connections from being erased', async () => {
    const [event, helper] = [await hosted(), await person('GUEST')];
    await ok(put(`${event.path}/roles/${helper.id}`, event.lead, { role: 'ASSISTANT' }));
    await ok(scan(event, event.lead, await profileOf(helper)));
    expect((await ok(remove(event.path, event.lead, { unbudgeted: true }))).event.status).toBe(
      'CANCELLED',
    );
  });

  it('keeps a journal, newest first, whose notes are private', async () => {
    const event = await hosted();
    const me = await attendee(event);
    const met = [
      await attendee(event, { name: '=Zoë', headline: 'Secret' }),
      await attendee(event),
      await attendee(event),
    ];
    const { connection } = await ok(scan(event, me, met[0]));
    for (const other of met.slice(1)) await ok(scan(event, other, me));
    await ok(patch(`/interactions/${connection.id}`, me, { note: 'Ask about Rust' }));
    expect(await statusOf(patch(`/interactions/${connection.id}`, met[1], { note: 'Mine' }))).toBe(
      404,
    );
    expect((await journalOf(event, me)).map(({ name, note }) => [name, note])).toEqual([
      [met[2].name, null],
      [met[1].name, null],
      ['=Zoë', 'Ask about Rust'],
    ]);
    expect(await journalOf(event, met[0])).toMatchObject([{ note: null }]);
    const { text } = await get(`/interactions/journal.csv?${event.query}`, me);
    expect(parse(text, { bom: true, columns: true }).at(-1)).toMatchObject({
      Name: "'=Zoë",
      Headline: '',
      Note: 'Ask about Rust',
    });
  });
});

describe('recommendations', () => {
  it('go by visible shared skills, to attendees not yet met, and count where they were made', async () => {
    const event = await hosted();
    const me = await attendee(event, { skills: ['Rust', 'SQL', 'Café'] });
    const near = await attendee(event, { skills: ['rust'] });
    const nearest = await attendee(event, { skills: ['Go', 'sql', 'Cafe'] });
    const shy = await attendee(event, { skills: ['Rust'], visibility: { skills: false } });
    await attendee(event, { skills: ['Rust'], public: false });
    await attendee(event, { skills: ['Cobol'] });
    await attendee(await hosted(), { skills: ['Rust'] });
    const recommended = async () =>
      (await ok(get(`/interactions/recommendations?${event.query}`, me))).recommendations.map(
        ({ name, reason }) => [name, reason],
      );
    expect(await recommended()).toEqual([
      [nearest.name, 'You both know sql and Cafe.'],
      [near.name, 'You both know rust.'],
    ]);

    await ok(scan(event, me, nearest));
    await ok(scan(event, me, shy));
    expect(await recommended()).toHaveLength(1);
    const counts = await Promise.all(
      [me, nearest, shy].map(
        async (each) => (await progressOf(event, each)).recommended_connections.progress,
      ),
    );
    expect(counts).toEqual([1, 1, 1]);
    expect(
      await statusOf(get(`/interactions/recommendations?${event.query}`, await person('GUEST'))),
    ).toBe(403);
  });

  it('are not needed for a partner to count as a company talk', async () => {
    const event = await hosted();
    const me = await attendee(event, {}, { companyName: 'Not a partner' });
    const partners = [
      await attendee(event, {}, { partner: true, companyName: 'Acme' }),
      await attendee(event, {}, { partner: true, companyName: 'ACME' }),
    ];
    await registered(event);
    await ok(scan(event, partners[0], me));
    await ok(scan(event, me, partners[1]));
    expect(await progressOf(event, me)).toMatchObject({
      new_connections_5: { progress: 2 },
      unique_companies_talked_to: { progress: 1, items: ['Acme'] },
    });
    expect((await progressOf(event, partners[0])).unique_companies_talked_to.items).toEqual([]);
  });
});
