/** @module-tag slow */
import { beforeAll, expect, it } from 'vitest';
import { ok, put } from './testing/api.ts';
import { guestAt } from './testing/records/contests.ts';
import { acceptRole, doorVolunteerOf, hosted } from './testing/records/events.ts';
import {
  addressOf,
  freshScene,
  nameOf,
  namesARecord,
  operations,
  outsiders,
  prepareEveryRoute,
  send,
} from './testing/every-route.ts';
import { person } from './testing/records/people.ts';
import { setStanding } from './testing/records/quests.ts';
import { SCENES, sceneKeyOf } from './testing/scenes/index.ts';
import { openSocket } from './testing/sockets.ts';

// Each route that names a record is called on a real one. Its owner must succeed with the very call
// that outsiders are refused, or their 404 could be for a mistake in the call.

let admin, routes;
beforeAll(async () => {
  await prepareEveryRoute();
  admin = outsiders.find(({ role }) => role === 'ADMIN');
  routes = operations.filter(namesARecord);
  // To lead one event gives no say in another.
  await hosted(
    {},
    outsiders.find(({ role }) => role === 'GUEST'),
  );
});

const isRefusal = ({ status }, { refusal }) => [401, 403, 404, refusal].includes(status);
const isSuccess = ({ status }) => status < 300 || status === 302;
const told = ({ status, text }) => `${status} ${text.slice(0, 200)}`;
const whereIs = (operation) => `the scene “${sceneKeyOf(operation)}” in worker/testing/scenes/`;

async function suspendedOrganiserOf(event) {
  const host = await person('COMPANY');
  await ok(put(`${event.path}/roles/${host.id}`, event.lead, { role: 'ASSISTANT' }));
  await acceptRole(event, host);
  await setStanding(admin, host, 'SUSPENDED');
  return host;
}

/** By name. Admins are outsiders to nothing, and a suspended organiser may still read. */
async function outsidersTo({ method }, { event, openTo = [] }) {
  if (openTo === 'anyone') return [];
  const makers = {
    'the signed out': () => undefined,
    ...Object.fromEntries(
      outsiders.filter((each) => each !== admin).map((each) => [each.role, () => each]),
    ),
    ...(event && { 'another guest': guestAt, 'door volunteer': doorVolunteerOf }),
    ...(event && method !== 'GET' && { 'suspended organiser': suspendedOrganiserOf }),
  };
  const made = [];
  for (const [name, make] of Object.entries(makers))
    if (!openTo.includes(name)) made.push([name, await make(event)]);
  return made;
}

it.each(['GET', 'POST', 'PUT', 'PATCH', 'DELETE'])(
  'refuses outsiders each %s that succeeds for the owner',
  async (method) => {
    const faults = [];
    for (const operation of routes.filter((each) => each.method === method)) {
      const name = nameOf(operation);
      const scene = await freshScene(operation).catch((error) => {
        faults.push(`${name} could not be set up: ${error.message}`);
      });
      if (!scene) continue;
      for (const [who, as] of await outsidersTo(operation, scene)) {
        const answer = await send(operation, as, { scene });
        if (!isRefusal(answer, scene))
          faults.push(
            `${name} answers ${who} ${told(answer)}. If they may call it, add them to \`openTo\` in ${whereIs(operation)}.`,
          );
      }
      if (scene.isSocket) {
        (await openSocket(addressOf(operation, scene), scene.as)).socket.close();
        continue;
      }
      const answer = await send(operation, scene.as, { scene });
      if (!isSuccess(answer))
        faults.push(
          `${name} answers its owner ${told(answer)}. Mend ${whereIs(operation)}, or add one under the route's name.`,
        );
    }
    expect(faults).toEqual([]);
  },
);

it("refuses an owner who names their own record, and in it a part of someone else's", async () => {
  const childOf = ({ path }) => /\}\/.*\{(\w+Id)\}/.exec(path)?.[1];
  const nested = routes.filter(childOf);
  expect(nested.length).toBeGreaterThan(20);
  const faults = [];
  for (const operation of nested) {
    const scene = await freshScene(operation);
    if (scene.takesAnyChild) continue;
    const child = childOf(operation);
    const changes = { [child]: (await freshScene(operation)).params[child] };
    const answer = await send(operation, scene.as, { scene, changes });
    if (!isRefusal(answer, scene)) faults.push(`${nameOf(operation)} answers ${told(answer)}`);
  }
  expect(faults).toEqual([]);
});

it('has no scene that no route uses', () => {
  const used = new Set(operations.map(sceneKeyOf));
  expect(Object.keys(SCENES).filter((key) => !used.has(key))).toEqual([]);
});
