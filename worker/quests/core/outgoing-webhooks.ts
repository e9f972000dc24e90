import { and, eq, sql, type SQL } from 'drizzle-orm';
import { companies } from '../../../drizzle/accounts.ts';
import { quests } from '../../../drizzle/quests.ts';
import type { EndpointEvent, QuestStatus } from '../../../drizzle/vocabulary.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { publicUrl } from '../../platform/mail/queue.ts';
import type { Scope } from '../../platform/scope.ts';
import { queueWebhooks } from '../../platform/background/webhooks.ts';
import { isUnheld } from './viewing/holds.ts';
import type { ViewedQuest } from './viewing/viewed-quest.ts';

const ON_REACHING: Partial<Record<QuestStatus, EndpointEvent>> = {
  DELIVERED: 'quest.delivered',
  ESCALATED: 'quest.escalated',
  COMPLETED: 'quest.completed',
};

/** Tells endpoints of a new status. Goes after the change. Tutorials are left out. */
export function announceStatus(
  scope: Scope,
  { id, tutorial }: ViewedQuest,
  status: QuestStatus,
): Statement[] {
  const type = ON_REACHING[status];
  return type && !tutorial ? [announce(scope, type, eq(quests.id, id))] : [];
}

/** Tells endpoints of a quest once, when members can first see it. Goes after posting it or lifting a hold. */
export function announcePosted(scope: Scope, which: SQL): Statement[] {
  const isNews = and(which, eq(quests.awaitsBoard, true), eq(quests.status, 'OPEN'), isUnheld());
  return [
    announce(scope, 'quest.posted', isNews),
    scope.db.update(quests).set({ awaitsBoard: false }).where(isNews),
  ];
}

const announce = (scope: Scope, type: EndpointEvent, which: SQL | undefined) =>
  queueWebhooks(scope, {
    type,
    data: {
      questId: quests.id,
      title: quests.title,
      status: quests.status,
      rank: quests.rank,
      track: quests.track,
      companyId: quests.companyId,
      companyName: companies.name,
      url: sql`${publicUrl(scope, '/quests/')} || ${quests.id}`,
    },
    rows: sql`${quests} left join ${companies} on ${companies.id} = ${quests.companyId} where ${which}`,
  });
