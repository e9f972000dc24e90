import { DAY, HOUR } from '../../platform/time.ts';
import { get, ok, patch, post, rowsOf } from '../api.ts';
import { fromNow, hosted, registered } from '../records/events.ts';
import { markPaid } from '../records/money.ts';
import { intern, person } from '../records/people.ts';
import { act, postQuest, questIn, say } from '../records/quests.ts';
import { freshScene, operations, nameOf, send } from '../every-route.ts';
import { SCENES } from '../scenes/index.ts';
import { paidOutByStripe, submittedToApp, withGitHubAccount } from '../scenes/services.ts';

/** Rows for the tables and states that neither the demo nor a write's example call leaves behind. */
export async function makeRareRecords() {
  const { quest, client, worker } = await questIn('IN_PROGRESS');
  await ok(say(quest, worker, 'CLIENT', 'Hello', { headers: { 'Idempotency-Key': 'once' } }));
  await ok(get(`/quests/${quest.id}?read=true`, client));
  const admin = await person('ADMIN');
  const deserted = await questIn('IN_PROGRESS');
  for (const { id } of [deserted.client, deserted.worker])
    await ok(patch(`/admin/users/${id}`, admin, { active: false }));
  await withGitHubAccount(worker);
  await submittedToApp();
  await paidOutByStripe();
  await soldTickets(10 * DAY);
  await soldTickets(-10 * DAY);

  await SCENES['/admin/mail/{id}']();
  const signIn = operations.find((each) => nameOf(each) === 'GET /auth/oidc/callback');
  await send(signIn, undefined, { scene: await freshScene(signIn) });
  // Only the portal's forms write here.
  await rowsOf("insert into form_saves values ('a record', 1, 'a seal', ?)", fromNow(0));
}

/** Made a hundred days ago, each of these has something for cron to do today. */
export async function makeWorkForCron() {
  const admin = await person('ADMIN');
  for (const status of ['OPEN', 'IN_PROGRESS', 'SUBMITTED', 'DELIVERED', 'REVISION_REQUESTED'])
    await questIn(status, { deadline: fromNow(20 * DAY) });
  await questIn('IN_PROGRESS', { deadline: fromNow(101 * DAY) });
  const funded = await postQuest(await person('COMPANY'), { price: 10_000 });
  await ok(markPaid(admin, funded.payment));
  await act(funded, 'claim', await intern());

  await soldTickets(10 * DAY);
  await soldTickets(100 * DAY + 10 * HOUR);

  const member = await person('GUEST');
  const { application } = await ok(post('/membership', member, { message: 'May I?' }));
  await ok(post(`/admin/applications/${application.id}/decision`, admin, { approve: true }));
  await ok(markPaid(admin, { id: (await ok(get('/membership/dues', member))).dues.paymentId }));
}

/** An event with a guest who has paid, a guest who has not, and a guest who waits for a seat. */
async function soldTickets(startsIn) {
  const event = await hosted({ capacity: 2, price: 1000 }, await person('ADMIN'));
  await ok(markPaid(event.lead, (await registered(event)).payment));
  await registered(event);
  await registered(event);
  await ok(
    patch(event.path, event.lead, {
      startsAt: fromNow(startsIn),
      endsAt: fromNow(startsIn + HOUR),
    }),
  );
}
