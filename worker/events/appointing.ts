import { and, eq, sql, type SQL } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { eventRoles, events } from '../../drizzle/events.ts';
import type { EventRole } from '../../drizzle/vocabulary.ts';
import { isStillActive, type User } from '../accounts/user.ts';
import { notify } from '../notifications/notify.ts';
import { commit, precondition, type Statement } from '../platform/batch.ts';
import { conflict, forbidden } from '../platform/errors.ts';
import type { Scope } from '../platform/scope.ts';
import { pageOf } from './event.ts';
import { commitEvent } from './organising.ts';
import { requirePower, type Power } from './permissions.ts';
import { keyOf, readEvent, type EventName, type ViewedEvent } from './viewed-event.ts';

export type GivenRole = Exclude<EventRole, 'LEAD'>;

interface Person {
  id: string;
  name: string;
  active: boolean;
  role: GivenRole | null;
}

export async function readWithPerson(
  { db }: Scope,
  viewer: User,
  name: EventName,
  power: Power,
  isThem: SQL | undefined,
) {
  const [event, [person]] = await readEvent(
    db,
    viewer,
    name,
    db
      .select({ id: users.id, name: users.name, active: users.active, role: eventRoles.role })
      .from(users)
      .leftJoin(
        eventRoles,
        and(eq(eventRoles.eventKey, keyOf(name)), eq(eventRoles.userId, users.id)),
      )
      .where(isThem),
  );
  requirePower(event, power);
  return { event, person };
}

export async function appoint(
  scope: Scope,
  viewer: User,
  event: ViewedEvent,
  person: Person,
  role: GivenRole,
) {
  const isPromotion = role === 'ASSISTANT' && person.role !== role;
  await commit(scope.db, [
    ...guardsFor(scope, viewer, event, person, role === 'ASSISTANT' || person.role === null),
    giveRole(scope, event, person.id, role),
    ...(isPromotion ? tellOfRole(scope, event, person, 'an assistant') : []),
  ]);
  return { userId: person.id, name: person.name, role };
}

export function handOver(scope: Scope, viewer: User, event: ViewedEvent, person: Person) {
  const { db } = scope;
  return commitEvent(scope, viewer, event.key, [
    ...guardsFor(scope, viewer, event, person),
    db.update(events).set({ leadId: person.id }).where(eq(events.key, event.key)),
    db
      .delete(eventRoles)
      .where(and(eq(eventRoles.eventKey, event.key), eq(eventRoles.userId, person.id))),
    giveRole(scope, event, event.leadId, 'ASSISTANT'),
    ...tellOfRole(scope, event, person, 'the lead'),
  ]);
}

/** The lead must be the one that was read: that is who may act, and who may not be the target. */
function guardsFor(
  { db }: Scope,
  viewer: User,
  event: ViewedEvent,
  person: Person,
  mustBeActive = true,
): Statement[] {
  if (person.id === event.leadId)
    throw conflict(
      'IS_LEAD',
      `${person.name} is the lead. Hand the lead to someone else to change that.`,
    );
  if (person.id === viewer.id) throw forbidden('Nobody picks their own role.');
  if (mustBeActive && !person.active)
    throw conflict('DEACTIVATED', 'That account is deactivated or deleted.');
  return [
    precondition(
      db,
      sql`(select ${events.leadId} from ${events} where ${events.key} = ${event.key}) = ${event.leadId}`,
    ),
    ...(mustBeActive ? [isStillActive(db, person.id)] : []),
  ];
}

const giveRole = (
  { db }: Scope,
  { key }: ViewedEvent,
  userId: string,
  role: GivenRole,
): Statement =>
  db
    .insert(eventRoles)
    .values({ eventKey: key, userId, role })
    .onConflictDoUpdate({ target: [eventRoles.eventKey, eventRoles.userId], set: { role } });

const tellOfRole = (scope: Scope, event: ViewedEvent, { id }: Person, role: string) =>
  notify(scope, eq(users.id, id), {
    kind: 'EVENT_ROLE',
    topic: 'EVENTS',
    text: `You are now ${role} of ${event.name}.`,
    url: `${pageOf(event)}/manage`,
  });
