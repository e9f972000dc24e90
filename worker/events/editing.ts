import { Hono } from 'hono';
import { signedIn } from '../accounts/viewer.ts';
import { refuseOn } from '../platform/batch.ts';
import { conflict, issueAt } from '../platform/errors.ts';
import { describe } from '../platform/operation.ts';
import type { Scoped } from '../platform/scope.ts';
import { jsonBody } from '../platform/validation.ts';
import { asRevised, tellOfChange } from './changes.ts';
import { detailFields, scheduleOf } from './details.ts';
import { eventAnswer, registrationFormOf } from './event.ts';
import { commitEvent, EVENT, organising, requireNotCancelled, revise } from './organising.ts';
import { keepQuestionSet } from './question-sets.ts';
import { refuseSecondLink, setPrimaryVenue } from './venues.ts';
import { fillSeats } from './waitlist.ts';

export const editingRoutes = new Hono<Scoped>().patch(
  EVENT,
  describe('Change an event. Guests are told of a new time or place', { 200: eventAnswer }),
  signedIn,
  organising('edit'),
  jsonBody(detailFields.partial()),
  async (c) => {
    const { event, viewer } = c.var;
    requireNotCancelled(event);
    const { location, ...given } = c.req.valid('json');
    const schedule = scheduleOf({ ...event, ...given }, event);
    // Only what was sent is written, so two organisers changing different things lose neither.
    const changes = {
      ...given,
      ...Object.fromEntries(Object.entries(schedule).filter(([field]) => field in given)),
    };
    const revised = asRevised(c.env, event, {
      ...changes,
      ...(location && { venues: [location] }),
    });

    const changed = await commitEvent(c.env, viewer, event.key, [
      revise(c.env, event, { ...changes, archived: false }),
      ...(given.questions ? [keepQuestionSet(c.env, registrationFormOf(revised))] : []),
      ...(location ? setPrimaryVenue(c.env, event.key, location) : []),
      ...tellOfChange(c.env, event, revised),
      ...fillSeats(c.env, revised),
    ])
      .catch(refuseSecondLink)
      .catch(
        refuseOn('events_seats_within_capacity', () =>
          conflict('SEATS_HELD', 'The capacity cannot go below the seats that are held.', [
            issueAt(
              'capacity',
              `cannot go below the seats that are held, which were ${event.seatsHeld} just now`,
            ),
          ]),
        ),
      );
    return c.json({ event: changed });
  },
);
