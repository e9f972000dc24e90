import { expect, it } from 'vitest';
import { DAY } from '../../platform/time.ts';
import { get, ok, post, put, remove, rowsOf, runCron, travel } from '../../testing/api.ts';
import { codeOf, contestAt, score, teamAt } from '../../testing/records/contests.ts';
import { mailTo, tokenMailedTo } from '../../testing/stand-ins/mailbox.ts';
import { freshEmail, PASSWORD, person } from '../../testing/records/people.ts';

const NAME = 'Judith Realname';

const askToJudge = async (event, email) =>
  (await ok(post(`${event.path}/judges`, event.lead, { email }))).judge;
const panelOf = async (event) => (await ok(get(`${event.path}/judges`, event.lead))).judges;
const standIns = () => rowsOf("select id from users where email like '%@offer.invalid'");
const join = (token) =>
  post('/auth/password', undefined, { token, name: NAME, password: PASSWORD });

async function invited() {
  const [event, email] = [await contestAt(), freshEmail()];
  const judge = await askToJudge(event, email);
  const token = tokenMailedTo(email);
  const { offerId } = await ok(get(`/auth/password?token=${token}`));
  return { event, email, judge, token, offer: `/offers/${offerId}` };
}

it('answers alike for an address with an account and one without', async () => {
  for (const email of [(await person('GUEST')).email, freshEmail()]) {
    const event = await contestAt();
    const judge = await askToJudge(event, email);
    expect(judge).toEqual({ userId: expect.any(String), name: email, scored: 0 });
    expect(await askToJudge(event, email)).toEqual(judge);
    expect(await ok(put(`${event.path}/judges/${judge.userId}`, event.lead))).toEqual({ judge });
    expect(await panelOf(event)).toEqual([judge]);
    expect(mailTo(email)).toHaveLength(1);
    expect((await ok(get(`${event.path}/roles`, event.lead))).roles).toHaveLength(1);
    expect(await codeOf(remove(`${event.path}/roles/${judge.userId}`, event.lead))).toBe(
      '404 NOT_FOUND',
    );
    await ok(remove(`${event.path}/judges/${judge.userId}`, event.lead));
  }
});

it('seats a judge with no account who chooses a password, and gives them no role in the team', async () => {
  const { event, email, judge, token, offer } = await invited();
  expect(mailTo(email)[0].subject).toContain('invites you to be a judge');
  expect((await ok(get(`${offer}?token=${token}`))).offer).toMatchObject({ kind: 'JUDGE', email });
  const joined = await ok(join(token));
  expect(await panelOf(event)).toEqual([judge]);
  await ok(score(await teamAt(event, 'Ash'), joined, 7));
  expect(await panelOf(event)).toEqual([{ userId: joined.user.id, name: NAME, scored: 1 }]);
  expect(await rowsOf('select * from event_roles')).toEqual([]);
  expect(await standIns()).toEqual([]);
});

it('seats once someone who signs up first, whether they accept or are asked again', async () => {
  const first = await invited();
  const account = await ok(
    post('/auth/register', undefined, { name: NAME, email: first.email, password: PASSWORD }),
  );
  const team = await teamAt(first.event, 'Ash');
  expect(await codeOf(score(team, account, 7))).toBe('403 NOT_A_JUDGE');
  const { url } = await ok(post(`${first.offer}/accept?token=${first.token}`, account));
  expect(url).toMatch(/^\/companion\/.+\/judging$/);
  await ok(score(team, account, 7));

  const second = await invited();
  const confirmed = await ok(
    post('/auth/register', undefined, { name: NAME, email: second.email, password: PASSWORD }),
  );
  await ok(post('/auth/confirm', confirmed, { token: tokenMailedTo(second.email) }));
  expect(await askToJudge(second.event, second.email)).toEqual(second.judge);
  expect(await panelOf(second.event)).toEqual([second.judge]);
  await ok(score(await teamAt(second.event, 'Ash'), confirmed, 7));
  expect(await standIns()).toEqual([]);
});

it('keeps an invitation to judge beside one to the team', async () => {
  const { event, email, judge, token, offer } = await invited();
  await ok(post(`${event.path}/assistants`, event.lead, { email, role: 'DOOR' }));
  const helper = await ok(join(tokenMailedTo(email)));
  await ok(post(`${offer}/accept?token=${token}`, helper));
  expect(await panelOf(event)).toEqual([judge]);
  expect((await ok(get(`${event.path}/roles`, event.lead))).roles[1].role).toBe('DOOR');
});

it('ends an invitation that is declined, withdrawn or left, or whose event is deleted', async () => {
  for (const end of [
    ({ offer, token }) => ok(post(`${offer}/decline?token=${token}`)),
    ({ event, judge }) => ok(remove(`${event.path}/judges/${judge.userId}`, event.lead)),
    ({ event }) => ok(remove(event.path, event.lead)),
    async () => {
      travel(15 * DAY);
      await runCron();
    },
  ]) {
    const invitation = await invited();
    await end(invitation);
    expect(await codeOf(join(invitation.token))).toBe('400 DEAD_LINK');
    const seats = await rowsOf('select id from judges where email = ?', invitation.email);
    expect([await standIns(), seats]).toEqual([[], []]);
  }
});
