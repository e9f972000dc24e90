import { and, eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { linkTokens } from '../../../drizzle/accounts.ts';
import { RANKS, ROLES } from '../../../drizzle/vocabulary.ts';
import { audit } from '../../platform/audit.ts';
import { commit, onlyRow } from '../../platform/database/commit.ts';
import { guardUnchanged } from '../../platform/database/guards.ts';
import { conflict } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { blankable, choice } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import {
  affiliate,
  affiliationFields,
  guardKnownCompany,
  requireNewName,
} from '../companies/affiliation.ts';
import { guardUniqueAddress, newAccount, personFields } from '../new-account.ts';
import { invite } from '../sign-in/mailed-links.ts';
import {
  stillHasAddress,
  selectAccount,
  toUser,
  userShape,
  type AccountConsequences,
} from '../user.ts';
import { allow, refusesApiKeys } from '../viewer.ts';
import { loadPerson } from './listing.ts';

export const invitationRoutes = (consequences: AccountConsequences) =>
  new Hono<Scoped>()
    .post(
      '/admin/users',
      describe('Invite someone in any role', {
        201: z.object({ user: userShape, inviteUrl: z.url() }),
      }),
      allow('ADMIN'),
      refusesApiKeys,
      jsonBody(
        affiliationFields.extend({
          ...personFields,
          role: choice(ROLES),
          rank: blankable(choice(RANKS)),
        }),
      ),
      async (c) => {
        const { db } = c.env;
        const { name, email, role, rank, ...affiliation } = c.req.valid('json');
        await requireNewName(c.env, role, affiliation);
        const company = affiliate(c.env, role, affiliation);
        const { id, write } = newAccount(c.env, {
          name,
          email,
          role,
          grantedRank: rank,
          companyId: company.id,
        });
        const invitation = invite(c.env, { id, name, email }, c.var.viewer);
        const account = await commit(
          c.env,
          [
            ...company.writes,
            ...(company.id ? consequences.ofArrival(c.env, company.id) : []),
            write,
            ...invitation.writes,
            ...audit(c.env, c.var.viewer, {
              action: 'PERSON_INVITED',
              subject: { type: 'PERSON', id, name },
              after: { email, role, rank, company: company.id && affiliation.companyName },
            }),
            guardUniqueAddress,
            guardKnownCompany,
          ],
          selectAccount(db, id),
        ).then(onlyRow);
        return c.json({ user: toUser(account), inviteUrl: invitation.url }, 201);
      },
    )
    .post(
      '/admin/users/:id/invite',
      describe('Send a new invitation, ending earlier ones', {
        200: z.object({ inviteUrl: z.url() }),
      }),
      allow('ADMIN'),
      refusesApiKeys,
      async (c) => {
        const { db } = c.env;
        const { user, bootcamp } = await loadPerson(db, c.req.param('id'));
        if (!user.active)
          throw conflict('DEACTIVATED', 'This account is deactivated. Reactivate it first.');
        const invitation = invite(c.env, { ...user, isStudent: bootcamp !== null }, c.var.viewer);
        const endEarlier = db
          .delete(linkTokens)
          .where(and(eq(linkTokens.userId, user.id), eq(linkTokens.purpose, 'PASSWORD')));
        await commit(c.env, [
          guardUnchanged('same_address', stillHasAddress(user)),
          endEarlier,
          ...invitation.writes,
          ...audit(c.env, c.var.viewer, {
            action: 'INVITATION_RESENT',
            subject: { type: 'PERSON', id: user.id, name: user.name },
          }),
        ]);
        return c.json({ inviteUrl: invitation.url });
      },
    );
