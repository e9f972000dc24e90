import { users } from '../../drizzle/accounts.ts';
import type { Rank, Role } from '../../drizzle/vocabulary.ts';
import { newAccount, newCompany } from '../accounts/new-account.ts';
import { hashPassword } from '../accounts/sign-in/passwords.ts';
import { recordDelivery } from '../bootcamp/deliveries.ts';
import { writeEnrolments } from '../bootcamp/enrolment-writes.ts';
import { enrol } from '../bootcamp/enrolment.ts';
import { commit } from '../platform/database/commit.ts';
import { DEMO_PASSWORD } from './accounts.ts';
import type { Actor, Stage } from './stage.ts';

export type Cast = Awaited<ReturnType<typeof gatherCast>>;

/** Invented people and companies, all at .example addresses. */
export async function gatherCast(stage: Stage) {
  async function member(
    name: string,
    email: string,
    role: Role,
    { rank, company }: { rank?: Rank; company?: string } = {},
  ): Promise<Actor> {
    const scope = stage.later(3);
    const employer = company === undefined ? undefined : newCompany(scope, company);
    const { id, write } = newAccount(scope, {
      name,
      email,
      role,
      grantedRank: rank,
      companyId: employer?.id,
    });
    await commit(scope, [...(employer?.writes ?? []), write]);
    return { id, name, email };
  }

  async function student(
    name: string,
    email: string,
    number: number,
    bootcampTrack: string,
    bootcampWeek: number,
  ): Promise<Actor> {
    const scope = stage.later(3);
    const bootcampStudentId = `demo-${number}`;
    const enrolment = enrol(
      scope.now,
      { name, email, bootcampStudentId, bootcampTrack, bootcampWeek, cohort: 'Demo cohort' },
      [],
    );
    const { userId, outcome } = enrolment;
    await commit(scope, [
      ...writeEnrolments(scope, [enrolment]),
      recordDelivery(scope, {
        webhookId: `msg_demo_${number}`,
        outcome,
        status: 200,
        bootcampStudentId,
        userId,
      }),
    ]);
    return { id: userId, name, email };
  }

  const cast = {
    admin: await member('Amara Okafor', 'admin@guild.example', 'ADMIN'),
    reviewer: await member('Ravi Menon', 'reviewer@guild.example', 'REVIEWER'),
    acme: await member('Clara Voss', 'client@acme.example', 'COMPANY', { company: 'Acme Solar' }),
    shelter: await member('Tomás Reyes', 'client@harbour.example', 'COMPANY', {
      company: 'Harbour Animal Rescue',
    }),
    intern: await member('Ines Duarte', 'intern@guild.example', 'ADVENTURER', { rank: 'C' }),
    secondIntern: await member('Jun Watanabe', 'jun@guild.example', 'ADVENTURER', { rank: 'D' }),
    guest: await member('Grace Adeyemi', 'guest@guild.example', 'GUEST'),
    student: await student('Sam Lindqvist', 'student@guild.example', 101, 'climate_action', 8),
    secondStudent: await student('Layla Haddad', 'layla@guild.example', 102, 'animal_advocacy', 7),
    thirdStudent: await student('Owen Pryce', 'owen@guild.example', 103, 'hybrid', 5),
    newcomer: await student('Noor Rahman', 'newcomer@guild.example', 104, 'ai_safety', 4),
    struggler: await student('Demo Struggler', 'struggler@guild.example', 105, 'hybrid', 5),
    imitator: await member('Demo Imitator', 'client@acrne.example', 'COMPANY', {
      company: 'Acrne Solar',
    }),
  };
  const scope = stage.later(1);
  const passwordHash = await hashPassword(DEMO_PASSWORD);
  await commit(scope, [scope.db.update(users).set({ emailVerified: true, passwordHash })]);
  // Enrolled after the others were confirmed, so their invitation is still unanswered.
  await student('Demo Unreached', 'unreached@gulid.example', 106, 'ai_safety', 4);
  const leaver = await student('Demo Leaver', 'leaver@guild.example', 107, 'hybrid', 4);
  await stage.call(1, leaver, 'DELETE', '/users/self');
  return cast;
}
