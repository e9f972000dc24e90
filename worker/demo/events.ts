import type { GuildEvent } from '../events/event.ts';
import type { Registration } from '../events/registrations/registration.ts';
import type { Cast } from './cast.ts';
import { finishContest, openContest } from './contests.ts';
import { gatherFeedback } from './feedback.ts';
import { programme } from './programme.ts';
import { visitorNamed, type Actor, type Stage } from './stage.ts';
import { fillWall } from './wall.ts';

/** An event in every state, and a registration in every status. */
export async function holdEvents(stage: Stage, cast: Cast): Promise<void> {
  const {
    admin,
    reviewer,
    acme,
    shelter,
    intern,
    secondIntern,
    student,
    secondStudent,
    thirdStudent,
    newcomer,
    guest,
  } = cast;
  const plans = programme(new Date().toISOString());

  async function host(daysAgo: number, lead: Actor, plan: object) {
    stage.goBack(daysAgo);
    const { event } = await stage.post<{ event: GuildEvent }>(0, lead, '/events', plan);
    const path = `/events/${event.id}/${event.year}`;
    const invite = ({ email }: Actor) =>
      stage.post<{ role: { userId: string } }>(0, lead, `${path}/assistants`, { email });
    await stage.post(0, intern, `/offers/${(await invite(intern)).role.userId}/accept`);
    return {
      event,
      path,
      invite,
      register: (who: Actor | string, more?: object, hours = 0.1) =>
        stage.register(hours, event, typeof who === 'string' ? visitorNamed(who) : who, more),
      decide: ({ id }: Registration, approve: boolean) =>
        stage.post(0.1, lead, `/registrations/${id}/decision`, { approve }),
      checkIn: ({ id }: Registration, hours = 0.01) =>
        stage.post(hours, lead, `${path}/check-in`, { registrationId: id }),
    };
  }

  const past = await host(20, admin, plans.past);
  const cameBefore = [
    await past.register(student),
    await past.register(secondIntern),
    await past.register(guest),
  ];
  stage.goBack(12);
  for (const registration of cameBefore) await past.checkIn(registration);
  await finishContest(stage, {
    path: past.path,
    lead: admin,
    people: [student, secondIntern, guest],
    judges: [reviewer, acme],
  });
  await gatherFeedback(stage, admin, past.path, [9, 8, 6, 10, 9, 7, 8, 9, 10, 5, 8]);

  const running = await host(8, admin, plans.running);
  await gatherFeedback(stage, admin, running.path, []);
  const partner = await running.register(acme, { partner: true });
  await running.decide(partner, true);
  const arrived = [
    partner,
    await running.register(student),
    await running.register(secondStudent),
    await running.register(secondIntern),
  ];
  for (const expected of [guest, newcomer, thirdStudent]) await running.register(expected);
  stage.goBack(0.12);
  for (const registration of arrived) await running.checkIn(registration);
  stage.goBack(0.07);
  const visitors: Actor[] = [];
  await fillWall(stage, cast, running.event, async (who) => {
    visitors.push(who);
    return running.checkIn(await running.register(who, {}, 0), 0);
  });
  stage.goBack(0.01);
  await openContest(stage, {
    path: running.path,
    lead: admin,
    people: [student, secondStudent, ...visitors],
    judges: [reviewer, acme],
  });
  // A second door, which was offline, let a ticket in again.
  const again = { registrationId: partner.id, admittedAt: stage.later(0).now };
  await stage.post(0, intern, `${running.path}/check-in`, again).catch((error: unknown) => {
    if (!String(error).includes('ALREADY_CHECKED_IN')) throw error;
  });
  await stage.post(0, intern, `${running.path}/guests`, { name: 'Demo Walk-in', checkIn: true });

  const full = await host(6, reviewer, plans.full);
  for (const who of [
    secondStudent,
    thirdStudent,
    secondIntern,
    'Mei Tanaka',
    student,
    'Felix Brandt',
  ])
    await full.register(who);

  const demoDay = await host(5, admin, plans.demoDay);
  const [studying, hiring] = [{ role: 'I am studying' }, { role: 'I am hiring' }];
  await demoDay.register(student, { responses: { ...studying, diet: 'Vegan, please' } });
  await demoDay.register(secondStudent, { responses: studying });
  await demoDay.register('Zoë Müller', {
    responses: { role: 'Just curious', diet: 'I use a wheelchair' },
  });
  await demoDay.decide(await demoDay.register(acme, { partner: true, responses: hiring }), true);
  await demoDay.register(shelter, { partner: true, responses: hiring });
  const coldCaller = { partner: true, companyName: 'Cold Call Ltd', responses: hiring };
  await demoDay.decide(await demoDay.register('Max Sellers', coldCaller), false);
  const dropout = await demoDay.register('Priya Nair', { responses: studying });
  await stage.post(1, admin, `/registrations/${dropout.id}/cancel`);
  await stage.post(30, admin, `${demoDay.path}/messages`, {
    subject: 'The running order is set',
    body: 'We have eight demos. If you are presenting, come at 17:30 to try the projector.',
  });

  await (await host(3, admin, plans.byApproval)).register(secondIntern);

  const calledOff = await host(4, admin, plans.calledOff);
  await calledOff.register(guest);
  await stage.call(20, admin, 'DELETE', calledOff.path);

  await (await host(1, admin, plans.draft)).invite(student);
}
