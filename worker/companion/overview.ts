import { and, count, eq, ne, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { connections } from '../../drizzle/companion.ts';
import { registrations } from '../../drizzle/registrations.ts';
import { signedIn, takesTickets } from '../accounts/viewer.ts';
import { eventShape, toEvent } from '../events/event.ts';
import { EVENT } from '../events/organising.ts';
import {
  isConfirmed,
  isHeldBy,
  isYetToTakeUp,
  takeUpRegistration,
} from '../events/registrations/holders.ts';
import { keyOf, readEvent } from '../events/viewed-event.ts';
import { selectIfAny } from '../platform/database/bulk.ts';
import { describe } from '../platform/http/operation.ts';
import type { Scoped } from '../platform/scope.ts';
import { attends } from './attendance.ts';
import { connectionShape, selectConnections, toConnection } from './connections/connection.ts';
import {
  recommendationShape,
  selectRecommendations,
  toRecommendation,
} from './connections/recommendations.ts';
import { eventQuestShape, questsIn, selectQuestList } from './event-quests/event-quests.ts';
import { progressShape, selectProgress, toProgress } from './event-quests/progress.ts';
import { profileShape, saveOwnProfile, selectOwnProfile, toProfile } from './profiles/profile.ts';

const LATEST = 5;

const overviewShape = z.object({
  event: eventShape,
  attends: z.boolean(),
  hasTicketJournal: z
    .boolean()
    .describe("The viewer's ticket has opened the companion by itself, and can be kept"),
  profile: profileShape,
  quests: z.array(eventQuestShape),
  progress: progressShape,
  connections: z.array(connectionShape).describe(`The latest ${LATEST}`),
  connectionCount: z.int(),
  recommendations: z.array(recommendationShape),
});
export type Overview = z.infer<typeof overviewShape>;

export const overviewRoutes = new Hono<Scoped>().get(
  `${EVENT}/companion`,
  describe('All that the companion page shows', { 200: overviewShape }),
  takesTickets,
  signedIn,
  async (c) => {
    const [{ db, now }, { viewer }] = [c.env, c.var];
    const name = c.req.param();
    const key = keyOf(name);
    const isHere = eq(connections.eventKey, key);
    const hasUsedTicket = and(
      eq(registrations.eventKey, key),
      isHeldBy(viewer),
      isConfirmed,
      ne(registrations.standInId, viewer.id),
    );
    const [event, [untaken], [used], [stored], list, progress, latest, [met], recommended] =
      await readEvent(
        c,
        name,
        selectIfAny(db, sql`${registrations} where ${isYetToTakeUp(key, viewer)}`),
        selectIfAny(db, sql`${registrations} where ${hasUsedTicket}`),
        selectOwnProfile(db, viewer.id),
        selectQuestList(db, key),
        selectProgress(db, key, viewer.id),
        selectConnections(db, viewer.id, isHere).limit(LATEST),
        db
          .select({ count: count() })
          .from(connections)
          .where(and(eq(connections.userId, viewer.id), isHere)),
        selectRecommendations(db, key, viewer.id),
      );
    // Only a first visit has anything to write.
    const profile =
      stored && !untaken
        ? stored
        : await saveOwnProfile(c.env, viewer.id, [takeUpRegistration(db, key, viewer)]);
    const quests = questsIn(list);
    return c.json({
      event: toEvent(event, now),
      attends: attends(event),
      hasTicketJournal: used !== undefined,
      profile: toProfile(profile),
      quests,
      progress: toProgress(quests, progress),
      connections: latest.map(toConnection),
      connectionCount: met?.count ?? 0,
      recommendations: attends(event) ? recommended.map(toRecommendation) : [],
    });
  },
);
