import { and, eq, isNull, ne, not, or, sql } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { questQuestions, readMarks } from '../../drizzle/conversations.ts';
import { drafts } from '../../drizzle/drafts.ts';
import { files } from '../../drizzle/files.ts';
import { quests } from '../../drizzle/quests.ts';
import { guildCards, introductions, ratings } from '../../drizzle/ratings.ts';
import { submissions } from '../../drizzle/submissions.ts';
import type { User } from '../accounts/user.ts';
import { discardFiles } from '../files/attaching.ts';
import type { Statement } from '../platform/database/commit.ts';
import type { Scope } from '../platform/scope.ts';
import { deleteDrafts, isDraftOf } from '../quests/briefs/drafts.ts';
import { UNDER_WAY } from '../quests/core/lifecycle/transitions.ts';
import { ownRowsOf } from './own-rows.ts';

/** The quests' part of a person's export. Access notes are never exported, and a rating is exported only to its author. */
export function workSections({ db, settings }: Scope, viewer: User) {
  const own = ownRowsOf(db, viewer);
  return {
    files: db
      .select({
        name: files.name,
        size: files.size,
        url: sql`${`${settings.PUBLIC_URL}/api/files/`} || ${files.id}`,
        createdAt: files.createdAt,
      })
      .from(files)
      .where(and(eq(files.uploaderId, viewer.id), ne(files.name, ''))),
    drafts: db
      .select({ brief: drafts.brief, updatedAt: drafts.updatedAt })
      .from(drafts)
      .where(isDraftOf(viewer)),
    questions: own(questQuestions, 'askerId', ['body', 'createdAt']),
    ratings: own(ratings, 'authorId', ['stars', 'comment', 'mayPublish', 'createdAt']),
    introductions: own(introductions, 'userId', ['isAccepted', 'createdAt']),
    guildCard: db.select().from(guildCards).where(eq(guildCards.userId, viewer.id)),
  };
}

/**
 * Put it after the account is erased. Delivered files stay for the client, and a brief's files stay
 * for its company while anyone needs them.
 */
export function eraseFromQuests(scope: Scope, { id, company }: User): Statement[] {
  const { db } = scope;
  const hasColleagues = sql`exists (select 1 from ${users} where ${users.companyId} = ${company?.id ?? null} and ${users.active})`;
  const isDelivered = sql`exists (select 1 from ${submissions} where ${submissions.id} = ${files.holderId} and ${submissions.deliveredAt} is not null)`;
  const isUnderWay = sql`exists (select 1 from ${quests} where ${quests.id} = ${files.questId} and ${quests.status} in ${UNDER_WAY})`;
  const isNeeded = sql`(case when ${files.holder} = 'SUBMISSION' then ${isDelivered} or ${isUnderWay}
    when ${files.holder} in ${['DRAFT', 'BRIEF', 'REVISION']} then ${company ? hasColleagues : sql`true`} or ${isUnderWay} else false end)`;
  return [
    discardFiles(scope, and(eq(files.uploaderId, id), not(isNeeded))),
    ...deleteDrafts(
      scope,
      or(
        eq(drafts.ownerId, id),
        company ? and(eq(drafts.ownerId, company.id), not(hasColleagues)) : undefined,
      ),
    ),
    db
      .delete(questQuestions)
      .where(and(eq(questQuestions.askerId, id), isNull(questQuestions.answer))),
    db.update(ratings).set({ comment: null, mayPublish: false }).where(eq(ratings.authorId, id)),
    db.update(introductions).set({ isAccepted: false }).where(eq(introductions.userId, id)),
    ...[guildCards, readMarks].map((table) => db.delete(table).where(eq(table.userId, id))),
  ];
}
