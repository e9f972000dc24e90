import { and, eq, isNotNull, or, sql, type SQL } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { eventRoles, events, givenRole } from '../../../drizzle/events.ts';
import { offers } from '../../../drizzle/offers.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import type { EventRole } from '../../../drizzle/vocabulary.ts';
import { pageOfOffer } from '../../accounts/offers.ts';
import {
  guardActive,
  guardSameAccess,
  isAccount,
  isStaff,
  STAFF,
  type User,
} from '../../accounts/user.ts';
import { notify } from '../../notifications/notify.ts';
import { insertFrom } from '../../platform/database/bulk.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guardUnchanged, type Guard } from '../../platform/database/guards.ts';
import { conflict, forbidden } from '../../platform/errors.ts';
import { moneyRule } from '../../platform/guild-settings/money-rules.ts';
import { newId } from '../../platform/ids.ts';
import type { Scope } from '../../platform/scope.ts';
import { isPriced, pageOf } from '../event.ts';
import { changedEvent } from '../organising.ts';
import { isLive, registrantsOf } from '../registrations/holders.ts';
import {
  keyOf,
  readEvent,
  type Caller,
  type EventName,
  type EventRow,
  type ViewedEvent,
} from '../viewed-event.ts';

export type GivenRole = Exclude<EventRole, 'LEAD'>;

export const ROLE_WORDS: Record<EventRole | 'JUDGE', string> = {
  LEAD: 'the lead',
  ASSISTANT: 'an assistant',
  DOOR: 'a door volunteer',
  PARTICIPANT: 'a participant',
  JUDGE: 'a judge',
};

/** Stands for the name of someone who was invited by their id, and has not answered. */
export const UNNAMED = 'An invited person';

/** Joins `users` to their offer of a role at an event. */
export const isOfferAt = (eventKey: SQL) =>
  and(eq(offers.eventKey, eventKey), eq(offers.userId, users.id), eq(offers.isJudge, false));

/**
 * Matches a user by id, or by the id of their offer at this event, which is shown in place of
 * theirs until they accept.
 */
export const hasId = (name: EventName, id: string): SQL =>
  sql`${users.id} = coalesce((select standing_in.user_id from ${offers} as standing_in where standing_in.id = ${id} and standing_in.event_key = ${keyOf(name)}), ${id})`;

const selectPerson = (db: Database, eventKey: SQL, isThem: SQL | undefined) =>
  db
    .select({
      id: users.id,
      name: users.name,
      active: users.active,
      guildRole: users.role,
      isStandIn: sql`not ${isAccount}`.mapWith(Boolean),
      role: givenRole,
      offer: { id: offers.id, kind: offers.kind, isDoor: offers.isDoor, email: offers.email },
      hasRegistered:
        sql`exists (${registrantsOf(and(eq(registrations.userId, users.id), eq(registrations.eventKey, eventKey), isLive))})`.mapWith(
          Boolean,
        ),
    })
    .from(users)
    .leftJoin(eventRoles, and(eq(eventRoles.eventKey, eventKey), eq(eventRoles.userId, users.id)))
    .leftJoin(offers, isOfferAt(eventKey))
    .where(and(isThem, or(isAccount, isNotNull(offers.id))));

type Person = Awaited<ReturnType<typeof selectPerson>>[number];

export async function readWithPerson(c: Caller, name: EventName, isThem: SQL | undefined) {
  const [event, [person]] = await readEvent(c, name, selectPerson(c.env.db, keyOf(name), isThem));
  return { event, person };
}

/** Someone who already has a role or a registration is given a role directly. Anyone else is offered it. */
const isAlreadyInvolved = ({ role, hasRegistered }: Person) => role !== null || hasRegistered;

/** Gives or offers a role. `email` is set if the organiser named the person by address. */
export async function appoint(
  scope: Scope,
  viewer: User,
  event: ViewedEvent,
  person: Person,
  role: GivenRole,
  email?: string,
) {
  const guards = guardsFor(viewer, event, person, role !== 'PARTICIPANT' || person.role === null);
  if (!isAlreadyInvolved(person)) {
    const { id, writes } = offerRole(scope, viewer, event, person, role, email);
    await commit(scope, [...guards, ...writes]);
    const typed = email ?? person.offer?.email;
    return { userId: typed ? id : person.id, name: typed ?? UNNAMED, role, offered: role };
  }
  const isPromotion = role !== 'PARTICIPANT' && person.role !== role;
  await commit(scope, [
    ...guards,
    ...takeRole(scope, event.key, person.id, role),
    ...(isPromotion ? notifyOfRole(scope, event, person, role) : []),
  ]);
  return { userId: person.id, name: person.name, role, offered: null };
}

export function handOverLead(scope: Scope, viewer: User, event: ViewedEvent, person: Person) {
  if (person.isStandIn)
    throw conflict('NOT_ACCEPTED', 'They must accept their invitation before they can lead.');
  requireMayLead(event, { role: person.guildRole });
  return commit(
    scope,
    [
      ...guardsFor(viewer, event, person),
      ...(isAlreadyInvolved(person)
        ? [
            ...takeRole(scope, event.key, person.id, 'LEAD'),
            ...notifyOfRole(scope, event, person, 'LEAD'),
          ]
        : offerRole(scope, viewer, event, person, 'LEAD').writes),
    ],
    changedEvent(scope, viewer, event.key),
  );
}

/** Tickets are sold in the guild's name, so a price is only for an event that staff lead. */
export function requireMayLead(event: EventRow, heir: Pick<User, 'role'>): void {
  if (isPriced(event) && !isStaff(heir))
    throw conflict(
      'EVENT_PRICED',
      "Only the guild's staff can lead an event that has a price. It must be made free first.",
    );
}

/** Fails the batch if, since `requireMayLead` passed, a price was set or the new lead left the staff. */
const guardMayLead = (eventKey: string, userId: string): Guard =>
  guardUnchanged(
    'may_lead',
    sql`not exists (select 1 from ${events} where ${events.key} = ${eventKey} and ${events.price} > 0 and ${moneyRule('payments')} != 'OFF')
      or (select ${users.role} from ${users} where ${users.id} = ${userId}) in ${STAFF}`,
  );

/**
 * Fails the batch if the lead has changed, since the lead decides both who may act and who may be
 * appointed.
 */
export const guardSameLead = ({ key, leadId }: ViewedEvent): Guard =>
  guardUnchanged(
    'same_lead',
    sql`(select ${events.leadId} from ${events} where ${events.key} = ${key}) = ${leadId}`,
  );

function guardsFor(
  viewer: User,
  event: ViewedEvent,
  person: Person,
  mustBeActive = true,
): Statement[] {
  requireNotLead(event, person);
  if (person.id === viewer.id) throw forbidden('Nobody picks their own role.');
  if (mustBeActive && !person.active)
    throw conflict('DEACTIVATED', 'That account is deactivated or deleted.');
  return [
    guardSameLead(event),
    guardSameAccess(viewer),
    ...(mustBeActive ? [guardActive(person.id)] : []),
  ];
}

export function requireNotLead(event: ViewedEvent, person: Person): void {
  if (person.id === event.leadId)
    throw conflict(
      'IS_LEAD',
      `${person.name} is the lead. Hand the lead to someone else to change that.`,
    );
}

export const dropRole = ({ db }: Scope, eventKey: string, userId: string): Statement[] =>
  [eventRoles, offers].map((table) =>
    db.delete(table).where(and(eq(table.eventKey, eventKey), eq(table.userId, userId))),
  );

/** Deletes an offer that was mailed to the user's address before they had an account. */
const dropMailedOffer = ({ db }: Scope, eventKey: string, userId: string): Statement =>
  db
    .delete(offers)
    .where(
      and(
        eq(offers.eventKey, eventKey),
        isNotNull(offers.tokenHash),
        eq(offers.isJudge, false),
        sql`${offers.email} = (select ${users.email} from ${users} where ${users.id} = ${userId})`,
      ),
    );

export const storedRoleOf = <Role extends EventRole>(role: Role) =>
  (role === 'DOOR' ? 'PARTICIPANT' : role) as Exclude<Role, 'DOOR'> | 'PARTICIPANT';

/** A new lead makes the old one an assistant, and ends every other offer of the lead. */
export function takeRole(
  scope: Scope,
  eventKey: string,
  userId: string,
  role: EventRole,
): Statement[] {
  const { db } = scope;
  const isIt = eq(events.key, eventKey);
  return [
    ...dropRole(scope, eventKey, userId),
    dropMailedOffer(scope, eventKey, userId),
    ...(role === 'LEAD'
      ? [
          guardMayLead(eventKey, userId),
          insertFrom(
            db,
            eventRoles,
            { eventKey, userId: events.leadId, role: 'ASSISTANT' },
            sql`${events} where ${isIt}`,
          ),
          db.update(events).set({ leadId: userId }).where(isIt),
          db.delete(offers).where(and(eq(offers.eventKey, eventKey), eq(offers.kind, 'LEAD'))),
        ]
      : [
          db
            .insert(eventRoles)
            .values({ eventKey, userId, role: storedRoleOf(role), isDoor: role === 'DOOR' }),
        ]),
  ];
}

function offerRole(
  scope: Scope,
  viewer: User,
  event: ViewedEvent,
  person: Person,
  kind: EventRole,
  email?: string,
) {
  const { db, now } = scope;
  const id = person.offer?.id ?? newId(now);
  const terms = {
    kind: storedRoleOf(kind),
    isDoor: kind === 'DOOR',
    issuedBy: viewer.id,
    ...(email && { email }),
  };
  const isNews =
    kind !== (person.offer?.isDoor ? 'DOOR' : person.offer?.kind) &&
    !(person.offer && kind === 'PARTICIPANT');
  return {
    id,
    writes: [
      dropMailedOffer(scope, event.key, person.id),
      db
        .insert(offers)
        .values({ ...terms, id, eventKey: event.key, userId: person.id, createdAt: now })
        .onConflictDoUpdate({ target: offers.id, set: terms }),
      ...notify(scope, isNews ? eq(users.id, person.id) : undefined, {
        kind: 'EVENT_ROLE',
        about: pageOf(event),
        isUnsolicited: true,
        text: `${viewer.email} invites you to be ${ROLE_WORDS[kind]} of ${event.name}.`,
        detail: 'Your name is shown to nobody there unless you accept.',
        url: pageOfOffer(id),
        senderId: viewer.id,
        // A person who was named by id has no `failurePath`, since the notice of a failure would reveal
        // their address.
        failurePath: email && `${pageOf(event)}/manage/team`,
      }),
    ],
  };
}

const notifyOfRole = (scope: Scope, event: ViewedEvent, { id }: Person, role: EventRole) =>
  notify(scope, eq(users.id, id), {
    kind: 'EVENT_ROLE',
    about: pageOf(event),
    text: `You are now ${ROLE_WORDS[role]} of ${event.name}.`,
    url: `${pageOf(event)}/${role === 'DOOR' ? 'door' : 'manage'}`,
  });
