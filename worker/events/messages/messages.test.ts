import { expect, it } from 'vitest';
import { HOUR, MINUTE } from '../../platform/time.ts';
import { get, ok, patch, post, put, remove, runCron, travel } from '../../testing/api.ts';
import { assistantOf, hosted, registered } from '../../testing/records/events.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { person } from '../../testing/records/people.ts';
import { setStanding } from '../../testing/records/quests.ts';

const MAIL_IS_DOWN = { settings: { EMAIL: { send: () => Promise.reject(new Error('Down')) } } };

const write = (event, turn, as = event.lead, options) =>
  ok(
    post(`${event.path}/messages`, as, { subject: `News ${turn}`, body: `Text ${turn}.` }, options),
  );

const moveTo = (event, name) => ok(put(`${event.path}/location`, event.lead, { name }));

/** The mail that an address gets once the caps and the retries allow. */
async function laterMailTo(email) {
  const before = mailTo(email).length;
  travel(HOUR + MINUTE);
  await runCron();
  return mailTo(email).slice(before);
}

it('tells an organiser that a message waits, and sends the text of each that waited', async () => {
  const event = await hosted();
  const { id, email } = await registered(event);
  const held = [];
  for (let turn = 1; turn <= 7; turn++) held.push((await write(event, turn)).heldMail);
  expect(held).toEqual([0, 0, 0, 0, 1, 1, 1]);
  expect((await ok(get(`${event.path}/messages`, event.lead))).heldMail).toBe(1);

  const [mail, ...rest] = await laterMailTo(email);
  expect([mail.text.match(/Text \d/g).sort(), rest]).toEqual([['Text 5', 'Text 6', 'Text 7'], []]);
  expect((await ok(get(`${event.path}/messages`, event.lead))).heldMail).toBe(0);
  const resend = async () => (await ok(post(`/registrations/${id}/resend`, event.lead))).message;
  for (let turn = 1; turn <= 4; turn++) expect(await resend()).toContain('on its way');
  expect(await resend()).toContain('waits');
});

async function withHeldChange() {
  const event = await hosted();
  const guest = await registered(event);
  for (let turn = 1; turn <= 4; turn++) await write(event, turn);
  for (const name of ['First Hall', 'Second Hall', 'Last Hall']) await moveTo(event, name);
  return { event, guest };
}

it('sends a held change of place, with its calendar file, though a message follows it', async () => {
  const { event, guest } = await withHeldChange();
  await write(event, 5);
  const [{ subject, text, attachments }] = await laterMailTo(guest.email);
  expect(subject).toBe('Demo day has a change of place.');
  expect(text.match(/\w+ Hall|Text 5/g)).toEqual(['Last Hall', 'Text 5']);
  expect(attachments[0].content.toString()).toContain('Last Hall');
});

it('carries a held change of place in the notice that follows it', async () => {
  const { event, guest } = await withHeldChange();
  await ok(post(`/registrations/${guest.id}/resend`, event.lead));
  const [{ text }] = await laterMailTo(guest.email);
  expect(text).toMatch(/has a change of place\.\s+When: .*\sWhere: Last Hall/);
});

const hide = (event, admin) =>
  ok(post(`${event.path}/hide`, admin, { reason: 'A scam' }, MAIL_IS_DOWN));
const deactivate = ({ id }, admin) =>
  ok(patch(`/admin/users/${id}`, admin, { active: false }, MAIL_IS_DOWN));

const STOPS = {
  async 'hiding the event'(event, admin) {
    await hide(event, admin);
    await moveTo(event, 'Send Money Hall');
  },
  'deactivating its lead': (event, admin) => deactivate(event.lead, admin),
  "suspending its lead's company": (event, admin) => setStanding(admin, event.lead, 'SUSPENDED'),
};

it.each(Object.keys(STOPS))(
  "stops an event's queued and held mail on %s, and no other's",
  async (stop) => {
    const [event, other] = [await hosted({}, await person('COMPANY')), await hosted()];
    const admin = await person('ADMIN');
    const { email } = await registered(event);
    await registered(other, { email });
    for (let turn = 1; turn <= 6; turn++) await write(event, turn, event.lead, MAIL_IS_DOWN);
    await write(other, 'of the other', other.lead, MAIL_IS_DOWN);
    await STOPS[stop](event, admin);
    await laterMailTo(email);
    await laterMailTo(email);
    expect(
      mailTo(email)
        .slice(2)
        .map(({ subject }) => subject),
    ).toEqual(['Demo day: News of the other']);
  },
);

it("stops a deactivated assistant's messages alone", async () => {
  const event = await hosted();
  const [assistant, admin, { email }] = [
    await assistantOf(event),
    await person('ADMIN'),
    await registered(event),
  ];
  await write(event, 1, assistant, MAIL_IS_DOWN);
  await write(event, 2, event.lead, MAIL_IS_DOWN);
  await deactivate(assistant, admin);
  expect((await laterMailTo(email)).map(({ subject }) => subject)).toEqual(['Demo day: News 2']);
});

it('still tells the guests of a hidden event that it is cancelled', async () => {
  const [event, admin] = [await hosted(), await person('ADMIN')];
  const { email } = await registered(event);
  await ok(remove(event.path, admin, MAIL_IS_DOWN));
  await hide(event, admin);
  await deactivate(event.lead, admin);
  expect((await laterMailTo(email)).map(({ subject }) => subject)).toEqual([
    'Demo day is cancelled.',
  ]);
});
