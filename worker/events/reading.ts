import { Hono } from 'hono';
import * as z from 'zod';
import { isStaff } from '../accounts/user.ts';
import { anyone } from '../accounts/viewer.ts';
import { preparedReadFor, type Viewpoint } from '../accounts/viewpoint.ts';
import { describe } from '../platform/http/operation.ts';
import type { Scoped } from '../platform/scope.ts';
import { CALENDAR, calendarFileOf } from './calendar.ts';
import { photoShape, selectPhotos, toPhoto } from './details/gallery.ts';
import { eventShape, toEvent } from './event.ts';
import { guestMessageShape, selectMessagesFor, toGuestMessage } from './messages/messages.ts';
import { EVENT } from './organising.ts';
import { isOrganiser } from './permissions.ts';
import { selectOpenForms } from './questions/question-sets.ts';
import { isHeldBy } from './registrations/holders.ts';
import { keyOf, readEvent, storedNameOf, type StoredName } from './viewed-event.ts';

export const readingRoutes = new Hono<Scoped>()
  .get(
    EVENT,
    describe("Read an event, with its organisers' latest messages to the viewer", {
      200: z.object({
        event: eventShape,
        messages: z.array(guestMessageShape),
        photos: z.array(photoShape),
        takesFeedback: z.boolean(),
        canReport: z.boolean(),
        canHide: z.boolean().describe('Or show it again'),
      }),
    }),
    anyone,
    async (c) => {
      const { now } = c.env;
      const { visitor } = c.var;
      const name = c.req.param();
      const [event, [openForms, messages, photos]] = await readEvent(
        c,
        name,
        readPageExtras(c.env, visitor, storedNameOf(name)),
      );
      return c.json({
        event: toEvent(event, now),
        messages: messages.map(toGuestMessage),
        photos: photos.map(toPhoto),
        takesFeedback: openForms.length > 0,
        canReport: visitor !== null && !isStaff(visitor) && !isOrganiser(event.role),
        canHide: visitor !== null && isStaff(visitor),
      });
    },
  )
  .get(
    `${EVENT}/calendar.ics`,
    describe('An event, as a calendar file', { 200: CALENDAR }),
    anyone,
    async (c) => {
      const [event] = await readEvent(c, c.req.param());
      const { filename, text } = calendarFileOf(c.env, event);
      return c.body(text, 200, {
        'Content-Type': `${CALENDAR}; charset=utf-8`,
        'Content-Disposition': `attachment; filename="${filename}"`,
      });
    },
  );

const readPageExtras = preparedReadFor(
  ['slug', 'year'],
  (db, visitor: Viewpoint | null, name: StoredName) => [
    selectOpenForms(db, keyOf(name)),
    selectMessagesFor(db, keyOf(name), visitor ? isHeldBy(visitor) : undefined),
    selectPhotos(db, keyOf(name)),
  ],
);
