import { and, eq, isNotNull } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { freshTicket, registrations } from '../../../drizzle/registrations.ts';
import { personName } from '../../accounts/new-account.ts';
import { signedIn } from '../../accounts/viewer.ts';
import { inBackground } from '../../platform/background/jobs.ts';
import { commit, onlyRow } from '../../platform/database/commit.ts';
import { guardConstraint } from '../../platform/database/guards.ts';
import { invalidField } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { email } from '../../platform/input/email-address.ts';
import { clearable } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { pageOf } from '../event.ts';
import { notifyGuests } from '../messages/notifications.ts';
import { isUnnamed } from '../registrations/holders.ts';
import {
  registrationAnswer,
  renameGuest,
  selectRegistrations,
  toRegistration,
} from '../registrations/registration.ts';
import { resendTicket } from '../registrations/resending.ts';
import { loadForOrganiser } from '../registrations/tickets.ts';
import { redrawScreens } from '../screens.ts';
import { retireStandIns } from './erasing.ts';
import { addressTaken, spendOnAddresses } from './added-guests.ts';

export const correctingRoutes = new Hono<Scoped>().patch(
  '/registrations/:id',
  describe(
    "Correct a guest's name or address. A new address is mailed the ticket, and the old one is told",
    {
      200: registrationAnswer,
    },
  ),
  signedIn,
  jsonBody(z.object({ name: personName.optional(), email: clearable(email).optional() })),
  async (c) => {
    const [{ db }, { viewer }] = [c.env, c.var];
    const { name, email } = c.req.valid('json');
    const isIt = eq(registrations.id, c.req.param('id'));
    const { registration, event } = await loadForOrganiser(c.env, viewer, isIt);
    if (email === null && registration.email)
      throw invalidField('email', 'can be changed, and not removed');
    const writes = name ? renameGuest(db, registration, name) : [];
    if (email && email !== registration.email) {
      await spendOnAddresses(c.env, viewer);
      const hadAddress = and(isIt, isNotNull(registrations.email));
      writes.push(
        ...notifyGuests(c.env, event, isIt, {
          kind: 'REGISTRATION_MOVED',
          text: `The organisers of ${event.name} have moved your ticket to another address.`,
          detail: registration.payment
            ? "Its old link no longer works, and its payment has moved with it. If you did not ask for this, tell the guild's staff."
            : 'Its old link no longer works.',
          linkLabel: 'See the event',
          url: pageOf(event),
        }),
        db.update(registrations).set({ staysUnnamed: isUnnamed }).where(hadAddress),
        // The old address still has the old ticket, and the new address must not see that ticket's
        // journal.
        ...retireStandIns(db, hadAddress, 'Former guest'),
        db.update(registrations).set({ ticket: freshTicket, standInId: null }).where(hadAddress),
        db.update(registrations).set({ email, userId: null, isTakenUp: false }).where(isIt),
        ...resendTicket(c.env, event, isIt),
      );
    }
    const row = await commit(
      c.env,
      [...writes, guardConstraint('UNIQUE', addressTaken)],
      selectRegistrations(db, isIt),
    ).then(onlyRow);
    if (registration.standInId) inBackground(c, [redrawScreens(event.key)]);
    return c.json({ registration: toRegistration(row) });
  },
);
