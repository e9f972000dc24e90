import { and, eq, or, sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { profiles } from '../../drizzle/companion.ts';
import { messages } from '../../drizzle/conversations.ts';
import { events } from '../../drizzle/events.ts';
import { reports } from '../../drizzle/moderation.ts';
import { quests } from '../../drizzle/quests.ts';
import type { Thread } from '../../drizzle/vocabulary.ts';
import { isStaff, type User } from '../accounts/user.ts';
import { selectProfiles } from '../companion/profiles/profile.ts';
import { pageOf } from '../events/event.ts';
import { isLeadOrAssistant } from '../events/messages/notifications.ts';
import { isOrganiser } from '../events/permissions.ts';
import {
  isNamed,
  selectEvents,
  viewEvent,
  visibleTo,
  type EventName,
} from '../events/viewed-event.ts';
import { conflict, notFound } from '../platform/errors.ts';
import { isHidden, type HiddenBy } from '../platform/hidden.ts';
import type { Scope } from '../platform/scope.ts';
import { questNotFound } from '../quests/core/lifecycle/situation.ts';
import { selectEverMembers } from '../quests/core/members.ts';
import { selectQuests } from '../quests/core/viewing/viewed-quest.ts';

/** Something that can be hidden, as the API names it. */
export const subjectShape = z
  .object({
    type: z.enum(['QUEST', 'MESSAGE', 'EVENT', 'PROFILE']),
    id: z.string(),
    year: z.int().optional().describe("An event's"),
    name: z.string().describe("For a message, its quest's"),
    url: z.string().nullable().describe('Its page on the portal. A hidden profile has none'),
  })
  .meta({ id: 'ModerationSubject' });

export type Subject = z.infer<typeof subjectShape>;

export const questSubject = ({ id, title }: { id: string; title: string }) =>
  ({ type: 'QUEST', id, name: title, url: `/quests/${id}` }) satisfies Subject;

export const messageSubject = (
  { id, questId, thread }: { id: number; questId: string; thread: Thread },
  questTitle: string,
) =>
  ({
    type: 'MESSAGE',
    id: String(id),
    name: questTitle,
    url: `/quests/${questId}/conversation?thread=${thread.toLowerCase()}`,
  }) satisfies Subject;

export const eventSubject = (event: { slug: string; year: number; name: string }) =>
  ({
    type: 'EVENT',
    id: event.slug,
    year: event.year,
    name: event.name,
    url: pageOf(event),
  }) satisfies Subject;

/** What reporting and hiding need to know about a quest, message, event or profile. */
export interface Target {
  type: Subject['type'];
  /** The column of `hidings` that refers to the target. `key` is the value in that column. */
  by: HiddenBy;
  key: string | number;
  audited: { id: string; name: string };
  /** A condition on `users`. */
  authors: SQL;
  /** For the authors' notification: what to call the target, and the page that gives the reason. */
  notice: { what: string; url: string; questId?: string };
  isHidden: boolean;
  isViewersOwn: boolean;
  /** The people whose names are removed from the reason before the authors read it. */
  unnamed?: { name: string; email: string }[];
}

/** Finds a target by what its route's path holds, or throws a 404. */
export type LoadTarget<Key> = (scope: Scope, viewer: User, key: Key) => Promise<Target>;

export async function loadQuest({ db }: Scope, viewer: User, id: string): Promise<Target> {
  const [[quest], everMembers] = await db.batch([
    selectQuests(db, viewer, eq(quests.id, id)),
    selectEverMembers(db, id),
  ]);
  if (!quest) throw questNotFound();
  if (quest.tutorial) throw conflict('TUTORIAL', 'A tutorial cannot be reported or hidden.');
  const { name, url } = questSubject(quest);
  return {
    type: 'QUEST',
    by: 'questId',
    key: id,
    audited: { id, name },
    authors: quest.companyId
      ? eq(users.companyId, quest.companyId)
      : sql`${users.id} = (select ${quests.postedBy} from ${quests} where ${quests.id} = ${id})`,
    notice: { what: `Your quest “${name}”`, url, questId: id },
    isHidden: quest.holds.includes('HIDDEN'),
    unnamed: everMembers,
    isViewersOwn: viewer.company?.id === quest.companyId,
  };
}

/** For staff, who read every thread. */
export async function loadMessage({ db }: Scope, viewer: User, id: string): Promise<Target> {
  const ofMessage = sql`(select ${messages.questId} from ${messages} where ${messages.id} = ${id})`;
  const [[row], everMembers] = await db.batch([
    db
      .select({
        message: messages,
        title: quests.title,
        isHidden: isHidden('messageId', messages.id),
      })
      .from(messages)
      .innerJoin(quests, eq(quests.id, messages.questId))
      .where(sql`${messages.id} = ${id}`),
    selectEverMembers(db, ofMessage),
  ]);
  if (!row) throw notFound('That message');
  const { message, title } = row;
  return {
    type: 'MESSAGE',
    by: 'messageId',
    key: message.id,
    audited: { id: String(message.id), name: `A message on “${title}”` },
    authors: eq(users.id, message.authorId),
    notice: { what: `Your message on “${title}”`, url: messageSubject(message, title).url },
    isHidden: row.isHidden,
    isViewersOwn: message.authorId === viewer.id,
    unnamed: message.side === 'client' ? everMembers : [],
  };
}

export async function loadEvent({ db }: Scope, viewer: User, name: EventName): Promise<Target> {
  // The staff can still reach a hidden or reported event after its organisers unpublish it.
  const isWithStaff = isStaff(viewer)
    ? sql`(${isHidden('eventKey', events.key)} or exists (select 1 from ${reports} where ${reports.eventKey} = ${events.key}))`
    : undefined;
  const [row] = await selectEvents(
    db,
    viewer,
    and(isNamed(name), or(visibleTo(viewer), isWithStaff)),
  );
  if (!row) throw notFound('That event');
  return {
    type: 'EVENT',
    by: 'eventKey',
    key: row.key,
    audited: { id: `${row.slug}/${row.year}`, name: row.name },
    authors: isLeadOrAssistant(row),
    notice: { what: `Your event “${row.name}”`, url: pageOf(row) },
    isHidden: row.isHidden,
    // An offered role does not count, or a host could block all the staff by offering each of them a
    // role.
    isViewersOwn: isOrganiser(viewEvent(viewer, { ...row, offeredRole: null }).role),
  };
}

/** `id` is the profile's or its owner's. */
export async function loadProfile({ db }: Scope, viewer: User, id: string): Promise<Target> {
  const [profile] = await selectProfiles(
    db,
    or(eq(profiles.profileId, id), eq(profiles.userId, id)),
  );
  if (!profile) throw notFound('That profile');
  return {
    type: 'PROFILE',
    by: 'profileId',
    key: profile.profileId,
    audited: { id: profile.userId, name: profile.name },
    authors: eq(users.id, profile.userId),
    notice: { what: 'Your event profile', url: '/account/event-profile' },
    isHidden: profile.hiddenReason !== null,
    isViewersOwn: profile.userId === viewer.id,
  };
}
