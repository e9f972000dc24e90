import { and, eq, exists, gt, inArray, lt, lte, not, sql, type SQL } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { quests } from '../../../drizzle/quests.ts';
import { revisions } from '../../../drizzle/submissions.ts';
import { notify, paragraphs } from '../../notifications/notify.ts';
import { dueJob } from '../../platform/background/jobs.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import { isAmong } from '../../platform/database/bulk.ts';
import { guardUnchanged } from '../../platform/database/guards.ts';
import { shorten } from '../../platform/input/fields.ts';
import type { Scope } from '../../platform/scope.ts';
import { after, DAY } from '../../platform/time.ts';
import { deadlineIn } from '../../platform/time-zones.ts';
import type { Situation } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { WITH_THE_PARTY } from '../core/lifecycle/transitions.ts';
import { actUnattended, fireOnce, hasFired } from '../core/lifecycle/unattended.ts';
import { notifyOfQuest, withoutPasswords } from '../core/notifications.ts';
import { TIME_TO_ANSWER } from '../core/terms.ts';
import { isUnheld } from '../core/viewing/holds.ts';
import { reaches } from '../core/viewing/reach.ts';
import { waitsForHelp } from '../requests/request.ts';
import { dueAtOf } from './deadlines.ts';
import { dueAt, lastClaim, lastHeard, SILENCE } from './party-times.ts';

/** A firing takes about 15 statements, so a run stays well inside D1's 1,000 for one invocation. */
const FIRINGS_A_RUN = 30;

const REMINDER_BEFORE = 2 * DAY;
const TIME_TO_CLAIM = 7 * DAY;
const WARNING_BEFORE = 3 * DAY;
/** If cron has been down, the client still has this long after the warning. */
const LEAST_WARNING = 2 * DAY;

interface Clock {
  /** A clock fires once for each value of this, such as once for each deadline. */
  occasion: SQL;
  isDue: (now: string) => SQL | undefined;
  fire: (situation: Situation, once: Statement) => Promise<unknown>;
}

// A party's clocks run only in these states, and its silence counts from entering one.
const isWithTheParty = inArray(quests.status, WITH_THE_PARTY);
const isDelivered = eq(quests.status, 'DELIVERED');

const deliveredAt = sql`${quests.statusSince}`;

const notifyOnce =
  (notices: (situation: Situation) => Statement[]): Clock['fire'] =>
  (situation, once) => {
    const {
      scope: { db },
      quest,
    } = situation;
    const unchanged = db
      .select({ id: quests.id })
      .from(quests)
      .where(and(eq(quests.id, quest.id), eq(quests.version, quest.version)));
    return commit(situation.scope, [
      once,
      guardUnchanged('same_version', exists(unchanged)),
      ...notices(situation),
    ]);
  };

// The ids of the quests whose `dueAt` meets a comparison, each found by an index of deadlines.
const inProgressDue = (comparison: SQL) =>
  sql`select id from ${quests} where status = 'IN_PROGRESS' and deadline ${comparison}`;
const revisionsDue = (comparison: SQL) =>
  sql`select quest.id from ${revisions} as revision cross join ${quests} as quest on quest.id = revision.quest_id
    where revision.resolved_at is null and revision.deadline ${comparison} and quest.status = 'REVISION_REQUESTED'`;

const isOpen = sql`${quests.status} = 'OPEN' and ${quests.tutorial} is null`;
const isOnTheBoard = and(isOpen, isUnheld());
const wantsNewQuests = sql`${users.wantsNewQuests} = 1 and ${users.role} = 'ADVENTURER'`;

const CLOCKS: Record<string, Clock> = {
  ACCEPT: {
    occasion: deliveredAt,
    isDue: (now) =>
      and(
        isDelivered,
        lte(quests.statusSince, after(now, -TIME_TO_ANSWER)),
        hasFired('WARN', deliveredAt, after(now, -LEAST_WARNING)),
      ),
    fire: (situation, once) =>
      takeStep(situation, 'AUTO_ACCEPTED', {
        writes: [
          once,
          ...notifyOfQuest(situation, ['client'], {
            kind: 'QUEST_AUTO_ACCEPTED',
            text: `“${situation.quest.title}” had no answer for ${TIME_TO_ANSWER / DAY} days, so it was accepted.`,
          }),
        ],
      }),
  },
  WARN: {
    occasion: deliveredAt,
    isDue: (now) =>
      and(isDelivered, lte(quests.statusSince, after(now, WARNING_BEFORE - TIME_TO_ANSWER))),
    fire: notifyOnce((situation) =>
      notifyOfQuest(situation, ['client'], {
        kind: 'ACCEPTANCE_WARNING',
        text: `“${situation.quest.title}” still waits for your answer. Without one, it will be accepted in two to three days.`,
        detail: `That is on or just after ${deadlineIn(situation.timeZone, after(situation.quest.statusSince, TIME_TO_ANSWER))}. Once it is accepted, you can no longer request changes.`,
      }),
    ),
  },
  REMIND: {
    occasion: sql`${dueAt} || ' ' || ${lastClaim}`,
    isDue: (now) => {
      const isSoon = sql`between ${now} and ${after(now, REMINDER_BEFORE)}`;
      return sql`${quests.id} in (${inProgressDue(isSoon)} union all ${revisionsDue(isSoon)})`;
    },
    fire: notifyOnce((situation) =>
      notifyOfQuest(situation, ['party'], {
        kind: 'DEADLINE_REMINDER',
        text: `“${situation.quest.title}” is due within two days.`,
        detail: `Submit it by ${deadlineIn(situation.timeZone, dueAtOf(situation) ?? situation.scope.now)}. If that is too soon, ask for more time on the quest's page.`,
      }),
    ),
  },
  OVERDUE: {
    occasion: dueAt,
    isDue: (now) => sql`${quests.id} in (${revisionsDue(sql`< ${now}`)})`,
    fire: notifyOnce((situation) =>
      notifyOfQuest(situation, ['staff', 'party'], {
        kind: 'REVISION_OVERDUE',
        text: `The revision of “${situation.quest.title}” is overdue.`,
      }),
    ),
  },
  NUDGE: {
    occasion: lastHeard,
    isDue: (now) =>
      and(
        isWithTheParty,
        not(waitsForHelp),
        lte(quests.statusSince, after(now, -SILENCE)),
        sql`${lastHeard} <= ${after(now, -SILENCE)}`,
      ),
    fire: notifyOnce((situation) => [
      ...notifyOfQuest(situation, ['party'], {
        kind: 'PARTY_NUDGE',
        text: `How is “${situation.quest.title}” going? Write a message, ask for help, or release it.`,
      }),
      ...notifyOfQuest(situation, ['staff'], {
        kind: 'PARTY_SILENT',
        text: `The party on “${situation.quest.title}” has been silent for ${SILENCE / DAY} days.`,
      }),
    ]),
  },
  ANNOUNCE: {
    occasion: sql`${quests.statusSince}`,
    isDue: (now) =>
      and(
        isOnTheBoard,
        // If nobody wants to be told, this bound is null, and no quest is read.
        gt(
          quests.statusSince,
          sql`(select ${after(now, -DAY)} from ${users} where ${wantsNewQuests})`,
        ),
      ),
    fire: notifyOnce(({ scope, quest }) =>
      notify(scope, and(wantsNewQuests, reaches(quest), not(isAmong(users.id, quest.barredIds))), {
        kind: 'NEW_QUEST',
        text: `A new quest is open to you: “${quest.title}”.`,
        detail: paragraphs(
          `${quest.company?.name ?? 'The guild'} · rank ${quest.rank} · ${quest.xpReward.toLocaleString('en')} XP`,
          withoutPasswords(shorten(quest.description, 300)),
          'Whoever claims it first has it.',
        ),
        questId: quest.id,
        about: '/quests',
      }),
    ),
  },
  UNCLAIMED: {
    occasion: sql`${quests.statusSince}`,
    isDue: (now) => and(isOnTheBoard, lte(quests.statusSince, after(now, -TIME_TO_CLAIM))),
    fire: notifyOnce((situation) =>
      notifyOfQuest(situation, ['staff', 'client'], {
        kind: 'QUEST_UNCLAIMED',
        text: `Nobody has claimed “${situation.quest.title}” in ${TIME_TO_CLAIM / DAY} days.`,
        about: '/review',
        detail:
          'It stays on the board. A clearer brief, answers to its questions or smaller parts often help. The client and the review team have both been told, and can talk it over in its conversation.',
      }),
    ),
  },
  LAPSED: {
    occasion: sql`${quests.deadline}`,
    isDue: (now) => and(isOpen, sql`${quests.isSplit} = 0`, lt(quests.deadline, now)),
    fire: notifyOnce((situation) =>
      notifyOfQuest(situation, ['staff', 'client'], {
        kind: 'DEADLINE_LAPSED',
        text: `The deadline of “${situation.quest.title}” has passed, and nobody has claimed it.`,
        about: '/review',
        detail:
          'It stays open. The client can edit the brief to give it a new deadline, or cancel it.',
      }),
    ),
  },
};

/** Fires what is due, longest waiting first. What does not fit in this run is due in the next. */
export const runClocks = dueJob(
  async (scope) => {
    const due = await Promise.all(Object.entries(CLOCKS).map((clock) => findDue(scope, ...clock)));
    return due.flat().slice(0, FIRINGS_A_RUN);
  },
  async (scope, due) => {
    for (const { quest, name, fire } of due) {
      const once = fireOnce(scope, quest.id, name, quest.occasion);
      await actUnattended(scope, quest, (situation) => fire(situation, once));
    }
  },
);

async function findDue({ db, now }: Scope, name: string, { occasion, isDue, fire }: Clock) {
  // `hasFired` is the rule. This says the same in the words of the indexes in drizzle/quests.ts.
  const isUnfired = sql`${quests.lastFired} ->> ${sql.raw(`'${name}'`)} is not ${occasion}`;
  const due = await db
    .select({ id: quests.id, version: quests.version, occasion: sql<string>`${occasion}` })
    .from(quests)
    .where(and(isDue(now), isUnfired, not(hasFired(name, occasion))))
    .orderBy(quests.statusSince)
    .limit(FIRINGS_A_RUN);
  return due.map((quest) => ({ quest, name, fire }));
}
