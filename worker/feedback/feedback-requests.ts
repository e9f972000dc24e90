import { and, between, eq, isNull, sql } from 'drizzle-orm';
import { events } from '../../drizzle/events.ts';
import { feedbackForms } from '../../drizzle/feedback.ts';
import { registrations } from '../../drizzle/registrations.ts';
import { FORM_TYPES, type FormType } from '../../drizzle/vocabulary.ts';
import { pageOf } from '../events/event.ts';
import { eventJob } from '../events/event-jobs.ts';
import { notifyGuests } from '../events/messages/notifications.ts';
import { isConfirmed } from '../events/registrations/holders.ts';
import { isOnShow } from '../events/viewed-event.ts';
import { after, DAY } from '../platform/time.ts';

/** Guests are still asked if the organisers open the form this long after the event. */
const ASKS_WITHIN = 7 * DAY;

const isUnasked = and(eq(feedbackForms.available, true), isNull(feedbackForms.askedAt));

const hasUnasked = (eventKey: string | typeof events.key, formType?: FormType) =>
  sql`exists (select 1 from ${feedbackForms} where ${and(eq(feedbackForms.eventKey, eventKey), isUnasked, formType && eq(feedbackForms.formType, formType))})`;

/** For cron: one mail to each guest, when the event is over and their form is open. */
export const askForFeedback = eventJob(
  ({ now }) =>
    and(
      isOnShow,
      between(events.endsAt, after(now, -ASKS_WITHIN), now),
      isNull(events.cancelledAt),
      hasUnasked(events.key),
    ),
  (scope, event) => [
    ...FORM_TYPES.flatMap((formType) =>
      notifyGuests(
        scope,
        event,
        and(
          isConfirmed,
          eq(registrations.partner, formType === 'partner'),
          hasUnasked(event.key, formType),
        ),
        {
          kind: 'FEEDBACK_WANTED',
          text: `How was ${event.name}?`,
          detail: 'Its organisers would like your feedback. It takes a minute, and needs no name.',
          url: `${pageOf(event)}/feedback/${formType}`,
        },
      ),
    ),
    scope.db
      .update(feedbackForms)
      .set({ askedAt: scope.now })
      .where(and(eq(feedbackForms.eventKey, event.key), isUnasked)),
  ],
);
