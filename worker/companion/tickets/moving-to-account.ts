import { and, eq, ne, or, sql } from 'drizzle-orm';
import type { SQLiteColumn, SQLiteTable } from 'drizzle-orm/sqlite-core';
import { Hono } from 'hono';
import { users } from '../../../drizzle/accounts.ts';
import {
  connections,
  countedProfiles,
  profiles,
  questProgress,
  quizAnswers,
} from '../../../drizzle/companion.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { refusesApiKeys, signedIn } from '../../accounts/viewer.ts';
import { notifyGuests } from '../../events/messages/notifications.ts';
import { holdersOf } from '../../events/registrations/holders.ts';
import { loadWithEvent, requireNotAtTheDoor } from '../../events/registrations/tickets.ts';
import { redrawScreens } from '../../events/screens.ts';
import { inBackground } from '../../platform/background/jobs.ts';
import { commit, retryOnRace, type Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guardConstraint, guardUnchanged } from '../../platform/database/guards.ts';
import { conflict } from '../../platform/errors.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { markMaybeUnused } from '../../platform/images/unused-images.ts';
import type { Scoped } from '../../platform/scope.ts';
import { selectProfiles } from '../profiles/profile.ts';
import { redrawWallsOf } from '../wall/wall.ts';
import { mergeProfiles } from './merging-profiles.ts';

export const moveToAccountRoutes = new Hono<Scoped>().post(
  '/tickets/:ticket/keep',
  describe("Move a ticket, and the connections made with it, into one's account", {
    200: messageAnswer,
  }),
  signedIn,
  refusesApiKeys,
  async (c) => {
    const [{ db }, { viewer }] = [c.env, c.var];
    const isIt = eq(registrations.ticket, c.req.param('ticket'));
    const isAnothers = sql`${users.id} in ${holdersOf(isIt)} and ${users.id} != ${viewer.id}`;
    const eventKey = await retryOnRace(async () => {
      const [{ registration, event }, [profile], [holder]] = await Promise.all([
        loadWithEvent(c.env, viewer, isIt, 'That ticket'),
        selectProfiles(
          db,
          sql`${profiles.userId} = (select ${registrations.standInId} from ${registrations} where ${isIt})`,
        ),
        db.select({ id: users.id }).from(users).where(isAnothers),
      ]);
      requireNotAtTheDoor(viewer, event, registration);
      const { userId, standInId } = registration;
      // Both cases get the same refusal, which does not reveal whether the other account has used the
      // ticket.
      if (holder || (userId && userId !== viewer.id))
        throw conflict(
          'ALREADY_KEPT',
          'This ticket stays with the address that it was sent to. Sign in with that one to keep it.',
        );
      await commit(c.env, [
        guardUnchanged(
          'same_ticket_holder',
          sql`exists (select 1 from ${registrations} where ${isIt} and ${registrations.standInId} is ${standInId} and ${registrations.userId} is ${userId})
            and not exists (select 1 from ${users} where ${isAnothers})`,
        ),
        ...notifyGuests(c.env, event, and(isIt, ne(registrations.email, viewer.email)), {
          kind: 'REGISTRATION_MOVED',
          text: `Your ticket for ${event.name} has been moved into an account with another address.`,
          detail:
            'If you did not do this, ask the organisers to put your address back on it. That gives you a new ticket, and ends the old one.',
        }),
        db
          .update(registrations)
          .set({
            userId: viewer.id,
            email: viewer.email,
            standInId: null,
            ...(!userId && { isTakenUp: true }),
          })
          .where(isIt),
        ...(standInId ? mergeStandIn(db, standInId, viewer.id) : []),
        guardConstraint('registrations.email', () =>
          conflict(
            'ALREADY_REGISTERED',
            'Your account has a registration of its own for this event. Cancel that one first.',
          ),
        ),
      ]);
      await markMaybeUnused(c.env, [profile?.avatarKey]);
      return event.key;
    });
    inBackground(c, [redrawScreens(eventKey), redrawWallsOf(viewer.id)]);
    return c.json({
      message: 'This ticket, and everyone whom you met with it, is now in your account.',
    });
  },
);

/**
 * Moves a stand-in's data to an account, and deletes the stand-in. If both have the same
 * connection, the notes are joined. If both have progress in a quest, the greater is kept.
 */
function mergeStandIn(db: Database, standInId: string, userId: string): Statement[] {
  const twin = (table: SQLiteTable, owner: string, ...columns: SQLiteColumn[]) =>
    sql`${table} as twin where twin.user_id = ${owner} and ${and(...columns.map((column) => sql`twin.${sql.identifier(column.name)} = ${column}`))}`;
  const moveUnlessTwinned = (
    table: SQLiteTable & { userId: SQLiteColumn },
    ...key: SQLiteColumn[]
  ) =>
    db
      .update(table)
      .set({ userId })
      .where(
        and(
          eq(table.userId, standInId),
          sql`not exists (select 1 from ${twin(table, userId, ...key)})`,
        ),
      );
  const pair = [connections.eventKey, connections.otherId];
  const quest = [questProgress.eventKey, questProgress.questId];
  const theirNote = sql`(select twin.note from ${twin(connections, standInId, ...pair)})`;
  const isBetweenThem = (one: string, other: string) =>
    and(eq(connections.userId, one), eq(connections.otherId, other));
  return [
    db
      .delete(connections)
      .where(or(isBetweenThem(standInId, userId), isBetweenThem(userId, standInId))),
    db
      .update(connections)
      .set({
        note: sql`coalesce(${connections.note} || char(10) || ${theirNote}, ${connections.note}, ${theirNote})`,
      })
      .where(eq(connections.userId, userId)),
    moveUnlessTwinned(connections, ...pair),
    db
      .update(connections)
      .set({ otherId: userId })
      .where(
        and(
          eq(connections.otherId, standInId),
          sql`not exists (select 1 from ${connections} as twin where twin.user_id = ${connections.userId} and twin.event_key = ${connections.eventKey} and twin.other_id = ${userId})`,
        ),
      ),
    db
      .delete(questProgress)
      .where(
        and(
          eq(questProgress.userId, userId),
          sql`${questProgress.progress} < (select twin.progress from ${twin(questProgress, standInId, ...quest)})`,
        ),
      ),
    moveUnlessTwinned(questProgress, ...quest),
    moveUnlessTwinned(countedProfiles, countedProfiles.eventKey, countedProfiles.profileId),
    ...mergeProfiles(db, standInId, userId),
    moveUnlessTwinned(quizAnswers, quizAnswers.eventKey),
    db.delete(users).where(eq(users.id, standInId)),
  ];
}
