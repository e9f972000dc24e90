import { and, eq, not, or, sql } from 'drizzle-orm';
import { feedbackSubmissions } from '../../drizzle/feedback.ts';
import { freshTicket, registrations } from '../../drizzle/registrations.ts';
import type { AccountConsequences } from '../accounts/user.ts';
import { isHeldBy } from '../events/registrations/holders.ts';
import { isSignedBy } from './event-data.ts';

/**
 * Moves the records that belong to someone by email address to their new address, so that they stay
 * in their pages, export and deletion.
 */
export const followAddress: AccountConsequences['ofNewAddress'] = (
  scope,
  person,
  email,
  { endsTickets },
) => {
  const { db } = scope;
  const hasTwin = sql`exists (select 1 from ${registrations} as twin where twin.event_key = ${registrations.eventKey} and twin.email = ${email} and twin.status != 'CANCELLED')`;
  return [
    db
      .update(registrations)
      .set({ email, ticket: endsTickets ? freshTicket : undefined })
      .where(and(isHeldBy(person), or(eq(registrations.status, 'CANCELLED'), not(hasTwin)))),
    // An address can have one registration for an event. If both addresses have one, the old one is
    // then reached by its ticket alone.
    db.update(registrations).set({ userId: null }).where(isHeldBy(person)),
    db.update(feedbackSubmissions).set({ respondentEmail: email }).where(isSignedBy(person)),
  ];
};
