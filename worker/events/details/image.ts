import { eq } from 'drizzle-orm';
import { Hono, type Context } from 'hono';
import { events } from '../../../drizzle/events.ts';
import { signedIn } from '../../accounts/viewer.ts';
import { commit } from '../../platform/database/commit.ts';
import { notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { IMAGE_RULE, imageUpload, replaceImage } from '../../platform/images/images.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { eventAnswer, toEvent } from '../event.ts';
import { EVENT, organising } from '../organising.ts';
import type { ViewedEvent } from '../viewed-event.ts';

export const eventImageRoutes = new Hono<Scoped>()
  .put(
    `${EVENT}/image`,
    describe(`Upload an event's image: ${IMAGE_RULE}`, { 200: eventAnswer }),
    signedIn,
    organising('edit'),
    imageUpload,
    async (c) => c.json({ event: await setImage(c.env, c.var.event, c.req) }),
  )
  .delete(
    `${EVENT}/image`,
    describe("Remove an event's image", { 200: eventAnswer }),
    signedIn,
    organising('edit'),
    async (c) => c.json({ event: await setImage(c.env, c.var.event, null) }),
  );

const setImage = (scope: Scope, event: ViewedEvent, request: Context['req'] | null) =>
  replaceImage(scope, request, event.imageKey, async (imageKey) => {
    const { db, now } = scope;
    const isIt = eq(events.key, event.key);
    const previous = db.select({ imageKey: events.imageKey }).from(events).where(isIt);
    const [before] = await commit(
      scope,
      [previous, db.update(events).set({ imageKey }).where(isIt)],
      previous,
    );
    if (!before) throw notFound('That event');
    return { replaced: before.imageKey, result: toEvent({ ...event, imageKey }, now) };
  });
