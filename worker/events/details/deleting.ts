import { eq, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { events } from '../../../drizzle/events.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { signedIn } from '../../accounts/viewer.ts';
import { selectIfAny } from '../../platform/database/bulk.ts';
import { commit, violates } from '../../platform/database/commit.ts';
import { describe } from '../../platform/http/operation.ts';
import { discardImage, leaveToSweep } from '../../platform/images/unused-images.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { eventShape } from '../event.ts';
import { asRevised, notifyAllGuests } from '../messages/rescheduling.ts';
import {
  changedEvent,
  EVENT,
  guardNotCancelled,
  requireNotCancelled,
  revise,
} from '../organising.ts';
import { requirePower } from '../permissions.ts';
import { endAllTickets, notifyOfRefunds } from '../prices/billing.ts';
import { isLive } from '../registrations/holders.ts';
import { keyOf, readEvent, type ViewedEvent } from '../viewed-event.ts';
import { selectPhotos } from './gallery.ts';

export const deletingRoutes = new Hono<Scoped>().delete(
  EVENT,
  describe(
    'Delete an event. One with registrations is cancelled instead, and its people are told',
    {
      200: z.object({ message: z.string(), event: eventShape.nullable() }),
    },
  ),
  signedIn,
  async (c) => {
    const { db, now } = c.env;
    const { viewer } = c.var;
    const name = c.req.param();
    const anyGuest = selectIfAny(
      db,
      sql`${registrations} where ${registrations.eventKey} = ${keyOf(name)}`,
    );
    const [event, [guest]] = await readEvent(c, name, anyGuest);
    requirePower(event, 'delete');
    requireNotCancelled(event);
    if (!guest && (await erase(c.env, event)))
      return c.json({ message: 'The event is deleted.', event: null });

    const isOver = event.endsAt <= now;
    const cancelled = await commit(
      c.env,
      [
        guardNotCancelled(event),
        revise(c.env, event, { cancelledAt: now }),
        ...endAllTickets(c.env, event),
        ...(isOver
          ? notifyOfRefunds(c.env, event, isLive)
          : notifyAllGuests(c.env, asRevised(c.env, event, { cancelledAt: now }), {
              kind: 'EVENT_CANCELLED',
              text: `${event.name} is cancelled.${event.price === null ? '' : ' If you paid, you are being refunded.'}`,
            })),
      ],
      changedEvent(c.env, viewer, event.key),
    );
    return c.json({
      message: `The event is cancelled${isOver ? '' : ', and its guests are told'}.`,
      event: cancelled,
    });
  },
);

/** Returns false, and deletes nothing, if a registration or other record refers to the event. */
async function erase(scope: Scope, { key, imageKey }: ViewedEvent): Promise<boolean> {
  try {
    const { db } = scope;
    const [photos, [erased]] = await commit(
      scope,
      [],
      [
        selectPhotos(db, key),
        db.delete(events).where(eq(events.key, key)).returning({ imageKey: events.imageKey }),
      ],
    ).catch(leaveToSweep(scope, [imageKey]));
    await Promise.all([erased, ...photos].map((each) => discardImage(scope, each?.imageKey)));
    return true;
  } catch (error) {
    if (violates(error, 'FOREIGN KEY')) return false;
    throw error;
  }
}
