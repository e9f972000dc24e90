import { eq, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { companies, users } from '../../../drizzle/accounts.ts';
import { bootcampLinks } from '../../../drizzle/bootcamp.ts';
import { RANKS, ROLES } from '../../../drizzle/vocabulary.ts';
import { audit, changesBetween } from '../../platform/audit.ts';
import { commit, onlyRow, type Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guardConstraint, guardUnchanged } from '../../platform/database/guards.ts';
import { conflict, issueAt } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { canonicalAddress, email } from '../../platform/input/email-address.ts';
import { choice, clearable } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { correctAddress } from '../addresses/correcting.ts';
import { guardAnAdminRemains, isAtAdminDomain } from '../admins.ts';
import {
  affiliate,
  affiliationFields,
  guardKnownCompany,
  requireNewName,
} from '../companies/affiliation.ts';
import { guardUniqueAddress, nameColumns, personName } from '../new-account.ts';
import { invite } from '../sign-in/mailed-links.ts';
import { announceRankUp, setGraduated } from '../student-events.ts';
import {
  isStaff,
  selectAccount,
  stillHasAddress,
  toUser,
  userAnswer,
  type Account,
  type AccountConsequences,
  type User,
} from '../user.ts';
import { allow, requireNoApiKey } from '../viewer.ts';
import { loadPerson } from './listing.ts';
import { cohortName, inCohort, studentId } from './student-fields.ts';

const editFields = affiliationFields.extend({
  name: personName.optional(),
  email: email.optional().describe('A new one is unconfirmed and invited, and ends every way in'),
  bootcampStudentId: clearable(studentId).optional(),
  cohort: clearable(cohortName).optional(),
  role: choice(ROLES).optional(),
  rank: choice(RANKS).optional(),
  active: z.boolean().optional(),
  graduated: z.boolean().optional(),
});

type Edit = z.infer<typeof editFields>;

const editAnswer = userAnswer.extend({
  inviteUrl: z.url().optional().describe('After a change of address'),
});

export const personEditingRoutes = (consequences: AccountConsequences) =>
  new Hono<Scoped>().patch(
    '/admin/users/:id',
    describe("Correct someone's details, or change their role, rank, access or graduation", {
      200: editAnswer,
    }),
    allow('ADMIN'),
    jsonBody(editFields),
    async (c) => {
      const { db } = c.env;
      const { viewer } = c.var;
      const given = c.req.valid('json');
      if (given.email) requireNoApiKey(c);
      const [account, [joined]] = await Promise.all([
        loadPerson(db, c.req.param('id')),
        given.companyId ? db.select().from(companies).where(eq(companies.id, given.companyId)) : [],
        requireNewName(c.env, given.role ?? 'COMPANY', given),
      ]);
      const person = toUser(account);
      const isSameAddress = given.email === canonicalAddress(person.email);
      const edit = { ...given, email: isSameAddress ? undefined : given.email };
      requireAllowed(c.env, viewer, person, edit);

      const { id } = person;
      const { name = person.name, role = person.role, active = person.active, email } = edit;
      const company = affiliate(c.env, role, edit, person.company?.id);
      const isMoved = company.id !== account.user.companyId;
      if (empowers(person, { role, active }) || (isMoved && company.id)) requireNoApiKey(c);
      const departs = (person.active && !active) || role !== person.role || isMoved;
      const invitation =
        email && active
          ? invite(c.env, { id, name, email, isStudent: person.bootcamp !== null }, viewer)
          : undefined;
      const companyName = company.id && (edit.companyName ?? joined?.name);

      const writes = [
        guardUnchanged('same_address', stillHasAddress(person)),
        ...company.writes,
        ...(company.id && active && (isMoved || !person.active)
          ? consequences.ofArrival(c.env, company.id)
          : []),
        // In this order, each outgoing webhook describes the student as the edit leaves them.
        ...editStudent(c.env, person, edit),
        ...(edit.rank ? [announceRankUp(c.env, id, { granted: edit.rank })] : []),
        ...editUser(db, id, edit, edit.role || isMoved ? company.id : undefined),
        ...editGraduation(c.env, person, edit),
        ...(departs ? consequences.ofDeparture(c.env, person) : []),
        ...(email
          ? [
              ...correctAddress(c.env, person, email),
              ...consequences.ofNewAddress(c.env, person, email, { endsTickets: true }),
            ]
          : []),
        ...(invitation?.writes ?? []),
        ...auditEdit(c.env, viewer, account, edit, isMoved ? companyName : undefined),
        guardKnownCompany,
        guardUniqueAddress,
        guardUniqueStudentId,
      ];
      const changed = await commit(c.env, writes, selectAccount(db, id)).then(onlyRow);
      return c.json({ user: toUser(changed), inviteUrl: invitation?.url });
    },
  );

/** Whether the edit gives someone staff permissions that they do not have now. */
function empowers(person: User, { role, active }: Pick<User, 'role' | 'active'>): boolean {
  const isPromoted = role !== person.role && person.role !== 'ADMIN';
  return isStaff({ role }) && (isPromoted || (active && !person.active));
}

function requireAllowed(scope: Scope, admin: User, person: User, { role, email }: Edit): void {
  // The correction would end the admin's own sessions and password, so a typing mistake would lock
  // them out.
  if (email && person.id === admin.id)
    throw conflict(
      'OWN_ADDRESS',
      'Change your own address from your account, where the new one confirms first.',
    );
  const isAdminByDomain = !email && person.emailVerified && isAtAdminDomain(scope, person.email);
  if (role && role !== 'ADMIN' && isAdminByDomain)
    throw conflict(
      'ADMIN_BY_DOMAIN',
      'ADMIN_EMAIL_DOMAIN makes this address an admin. Deactivate the account instead.',
    );
}

/** Only what was asked for is written, so two admins changing different things lose neither. */
function editUser(
  db: Database,
  id: string,
  { name, role, rank, active }: Edit,
  companyId: string | null | undefined,
): Statement[] {
  const changes = { ...(name && nameColumns(name)), role, companyId, grantedRank: rank, active };
  if (Object.values(changes).every((value) => value === undefined)) return [];
  return [db.update(users).set(changes).where(eq(users.id, id)), guardAnAdminRemains];
}

function editStudent(scope: Scope, person: User, edit: Edit): Statement[] {
  const { id, bootcamp } = person;
  const { bootcampStudentId, cohort, graduated } = edit;
  if (!bootcamp) {
    if (!bootcampStudentId && !cohort && !graduated) return [];
    throw conflict(
      'NOT_A_STUDENT',
      graduated
        ? 'Only a bootcamp student can be marked as graduated.'
        : 'Only a bootcamp student has a student id and a cohort. Enrol them by the roster first.',
    );
  }
  const changes = changesBetween(
    {
      name: person.name,
      bootcampStudentId: bootcamp.bootcampStudentId || null,
      cohort: bootcamp.cohort,
    },
    { name: edit.name, bootcampStudentId, cohort },
  );
  if (Object.keys(changes).length === 0) return [];
  // Imports do not overwrite corrected fields. Each keeps the first value that was replaced, which
  // is the bootcamp's.
  const replaced = Object.entries(changes).map(
    ([field, { from }]) => sql`${`$.${field}`}, ${from}`,
  );
  const corrections = sql`json_insert(${bootcampLinks.corrections}, ${sql.join(replaced, sql`, `)})`;
  return [
    scope.db
      .update(bootcampLinks)
      .set({ bootcampStudentId, ...inCohort(cohort), corrections, updatedAt: scope.now })
      .where(eq(bootcampLinks.userId, id)),
  ];
}

function editGraduation(scope: Scope, { id, bootcamp }: User, { graduated }: Edit): Statement[] {
  if (graduated === undefined || graduated === Boolean(bootcamp?.graduatedAt)) return [];
  return setGraduated(scope, [id], graduated);
}

function auditEdit(
  scope: Scope,
  admin: User,
  { user, company, bootcamp }: Account,
  { name, email, role, rank, active, graduated, bootcampStudentId, cohort }: Edit,
  companyName: string | null | undefined,
): Statement[] {
  return audit(scope, admin, {
    action: 'PERSON_CHANGED',
    subject: { type: 'PERSON', id: user.id, name: name ?? user.name },
    before: {
      name: user.name,
      email: user.email,
      role: user.role,
      rank: user.grantedRank,
      active: user.active,
      graduated: Boolean(bootcamp?.graduatedAt),
      bootcampStudentId: bootcamp?.bootcampStudentId,
      cohort: bootcamp?.cohort,
      company: company?.name,
    },
    after: {
      name,
      email,
      role,
      rank,
      active,
      graduated,
      bootcampStudentId,
      cohort,
      company: companyName,
    },
  });
}

const guardUniqueStudentId = guardConstraint('bootcamp_links.bootcamp_student_id', () =>
  conflict('STUDENT_ID_TAKEN', 'Another student has this student id.', [
    issueAt('bootcampStudentId', 'belongs to another student'),
  ]),
);
