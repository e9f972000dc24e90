import { get, ok, ORIGIN, patch, post } from '../api.ts';
import { hosted, readEvent, registered } from '../records/events.ts';
import { mailTo } from '../stand-ins/mailbox.ts';
import {
  freshEmail,
  intern,
  keyFor,
  person,
  student,
  withPassword,
  withToken,
} from '../records/people.ts';
import { inbox, questIn } from '../records/quests.ts';
import { withTwoStep } from '../records/two-step.ts';

/** An admin's call about the record that `make` gives. */
export const byAdmin = (make, scene) => async () => {
  const as = await person('ADMIN');
  const { id } = await make(as);
  return { as, params: { id }, ...scene };
};

const invitee = async (admin) =>
  (await ok(post('/admin/users', admin, { name: 'Invitee', email: freshEmail(), role: 'GUEST' })))
    .user;

async function offer() {
  const [event, as] = [await hosted(), await person('GUEST')];
  await ok(post(`${event.path}/assistants`, event.lead, { email: as.email }));
  return { as, params: { id: (await readEvent(event, as)).offer.id } };
}

export const ACCOUNT_SCENES = {
  '/admin/users/{id}': byAdmin(() => student()),
  'POST /admin/users/{id}/invite': byAdmin(invitee),
  'DELETE /admin/users/{id}/two-step': byAdmin(async () =>
    withTwoStep(await withPassword(await intern())),
  ),
  'PATCH /admin/users/{id}/dues': byAdmin(async (admin) => {
    const member = await person('GUEST');
    const { application } = await ok(post('/membership', member, { message: 'May I?' }));
    await ok(patch('/admin/guild', admin, { membershipFee: 5000 }));
    await ok(post(`/admin/applications/${application.id}/decision`, admin, { approve: true }));
    return member;
  }),
  '/admin/companies/{id}': byAdmin(async () => ({ id: (await person('COMPANY')).companyId })),
  '/admin/applications/{id}': byAdmin(
    async () =>
      (await ok(post('/membership', await person('GUEST'), { message: 'May I?' }))).application,
  ),

  '/users/self/keys/{id}': async () => {
    const as = await person('GUEST');
    return { as, params: { id: (await keyFor(as)).key.id } };
  },
  '/users/self/sessions/{id}': async () => {
    const as = await withToken(await person('GUEST'));
    const { sessions } = await ok(get('/users/self/sessions', as));
    return { as, params: { id: sessions.find(({ current }) => !current).id } };
  },
  '/notifications/{id}': async () => {
    const { client } = await questIn('IN_PROGRESS');
    return { as: client, params: { id: (await inbox(client))[0].id } };
  },
  '/company/colleagues/{id}': async () => {
    const as = await person('COMPANY');
    return { as, params: { id: (await person('COMPANY', { companyId: as.companyId })).id } };
  },
  '/offers/{id}': offer,
  '/cards/{id}': async () => {
    const as = await intern();
    return { as, params: { id: as.id } };
  },
  // The key in a mail is its own secret.
  '/unsubscribe/{key}': async () => {
    const [{ headers }] = mailTo((await registered(await hosted())).email);
    const key = headers['List-Unsubscribe'].slice(`<${ORIGIN}/api/unsubscribe/`.length, -1);
    return { as: await person('GUEST'), params: { key }, openTo: 'anyone' };
  },
};
