import { and, eq, inArray, ne, sql } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { quests } from '../../../drizzle/quests.ts';
import type { CompanyStanding } from '../../../drizzle/vocabulary.ts';
import type { AskForApproval } from '../../accounts/companies/company-standing.ts';
import { STAFF, type User } from '../../accounts/user.ts';
import { notify } from '../../notifications/notify.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Scope } from '../../platform/scope.ts';
import { UNDER_WAY } from '../../quests/core/lifecycle/transitions.ts';

interface Company {
  id: string;
  name: string;
}

const NEWS: Record<CompanyStanding, string> = {
  PENDING: 'is waiting for approval. Its open quests are off the board until then.',
  APPROVED: 'is approved. It can post quests, and its open ones no longer wait for approval.',
  SUSPENDED: 'is suspended. Its open quests are off the board, and it cannot post or invite.',
};

/** Anyone can sign up, so all new companies share one cap on mail. */
export const askForApproval: AskForApproval = (scope, { name }) =>
  notify(scope, inArray(users.role, STAFF), {
    kind: 'COMPANY_PENDING',
    topic: 'STANDING',
    text: `A new company, “${name}”, is waiting for an admin's approval.`,
    url: '/review',
    about: '/admin/companies',
  });

export const notifyOfStanding = (
  scope: Scope,
  { id, name }: Company,
  standing: CompanyStanding,
  reason: string | null | undefined,
): Statement[] =>
  notify(scope, eq(users.companyId, id), {
    kind: `COMPANY_${standing}`,
    text: `${name} ${NEWS[standing]}`,
    reason,
    url: '/company',
  });

export const notifyOfRenaming = (
  scope: Scope,
  { id, name }: Company,
  newName: string,
  reason: string | null | undefined,
): Statement[] =>
  notify(scope, eq(users.companyId, id), {
    kind: 'COMPANY_RENAMED',
    text: `An admin has renamed ${name} to ${newName}.`,
    reason,
    url: '/company',
  });

/** Tells the staff which quests of a suspended company are under way. The work goes on until they decide. */
export const notifyOfSuspendedWork = (
  scope: Scope,
  admin: User,
  { id, name }: Company,
): Statement[] =>
  notify(scope, and(inArray(users.role, STAFF), ne(users.id, admin.id)), {
    kind: 'CLIENT_SUSPENDED',
    about: `/admin/companies/${id}`,
    text: `${name} is suspended, and has work under way.`,
    url: '/review',
    forEach: {
      rows: sql`${quests} where ${quests.companyId} = ${id} and ${quests.status} in ${UNDER_WAY}`,
      text: sql`${`${name} is suspended, and work on “`} || ${quests.title} || '” is under way. Let it finish, or cancel it.'`,
      url: sql`'/quests/' || ${quests.id}`,
      questId: quests.id,
    },
  });
