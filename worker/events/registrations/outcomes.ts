import { and, eq, type SQL } from 'drizzle-orm';
import { registrations } from '../../../drizzle/registrations.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Scope } from '../../platform/scope.ts';
import type { EventDetails } from '../calendar.ts';
import { notifyGuests, type GuestNotice } from '../messages/notifications.ts';
import { isConfirmed } from './holders.ts';

type Outcome = 'REGISTERED' | 'WAITLISTED' | 'PENDING' | 'DECLINED' | 'CANCELLED';

const NEWS: Record<Outcome, (name: string) => Omit<GuestNotice, 'kind'>> = {
  REGISTERED: (name) => ({
    text: `You are registered for ${name}.`,
    detail:
      "Show your ticket's code at the door. If you can no longer come, cancel from the same page.",
    withTicket: true,
  }),
  WAITLISTED: (name) => ({
    text: `You are on the waitlist for ${name}.`,
    detail:
      'Each seat that comes free goes to whoever has waited longest. We will write when one is yours.',
  }),
  PENDING: (name) => ({
    text: `Your registration for ${name} awaits approval.`,
    detail: 'We will write when an organiser has decided.',
  }),
  DECLINED: (name) => ({ text: `The organisers of ${name} could not offer you a place.` }),
  CANCELLED: (name) => ({ text: `Your registration for ${name} is cancelled.` }),
};

/**
 * Notifies a guest of their registration's status. The batch decides the status, so there is a
 * notice for each possible one.
 */
export const notifyOfOutcome = (
  scope: Scope,
  event: EventDetails,
  id: string,
  possible: Outcome[],
  onlyIf?: SQL,
): Statement[] =>
  possible.flatMap((status) =>
    notifyGuests(
      scope,
      event,
      and(
        eq(registrations.id, id),
        eq(registrations.status, status),
        status === 'REGISTERED' ? isConfirmed : undefined,
        onlyIf,
      ),
      {
        kind: `REGISTRATION_${status}`,
        ...NEWS[status](event.name),
      },
    ),
  );
