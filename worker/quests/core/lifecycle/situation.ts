import { and, desc, eq, isNull } from 'drizzle-orm';
import type { MiddlewareHandler } from 'hono';
import * as z from 'zod';
import { guild } from '../../../../drizzle/guild.ts';
import { parties } from '../../../../drizzle/parties.ts';
import { quests } from '../../../../drizzle/quests.ts';
import { revisions, submissions } from '../../../../drizzle/submissions.ts';
import type { User } from '../../../accounts/user.ts';
import type { SignedIn } from '../../../accounts/viewer.ts';
import { preparedReadFor, type Viewpoint } from '../../../accounts/viewpoint.ts';
import { commit, type Statement } from '../../../platform/database/commit.ts';
import { conflict, notFound } from '../../../platform/errors.ts';
import { DEFAULT_BRANDING } from '../../../platform/guild-settings/branding.ts';
import { reviewsRevisions } from '../../../platform/guild-settings/guild-rules.ts';
import { documented } from '../../../platform/http/operation.ts';
import { addWarnings } from '../../../platform/http/warnings.ts';
import { isId } from '../../../platform/ids.ts';
import { blankable, digits } from '../../../platform/input/fields.ts';
import { parseOrRefuse } from '../../../platform/input/validation.ts';
import type { Scope } from '../../../platform/scope.ts';
import {
  selectEverMembers,
  selectInvitees,
  selectMembers,
  selectParty,
  toMember,
  type Member,
} from '../members.ts';
import { selectSubmissions, type SubmissionRow } from '../submissions.ts';
import { selectQuests, type ViewedQuest } from '../viewing/viewed-quest.ts';
import { excludeGuests } from '../viewing/visibility.ts';
import { requireRole } from './permissions.ts';
import type { Action, Correction } from './transitions.ts';

/** Everything that a change to a quest is decided from, read in one trip. */
export interface Situation {
  scope: Scope;
  viewer: User;
  quest: ViewedQuest;
  party: typeof parties.$inferSelect | undefined;
  members: Member[];
  everMembers: { id: string; name: string; email: string }[];
  invitees: { id: string; name: string }[];
  openRevision: typeof revisions.$inferSelect | undefined;
  lastSubmission: SubmissionRow | undefined;
  /** The guild's time zone. */
  timeZone: string;
  /** Whether the guild sends revisions through senior review. */
  reviewRevisions: boolean;
}

interface Acting extends SignedIn {
  Variables: SignedIn['Variables'] & { situation: Situation };
}

const versionQuery = z.object({ version: blankable(digits(1, Number.MAX_SAFE_INTEGER)) });

export const questNotFound = () => notFound('That quest');

export const staleQuest = () =>
  conflict('STALE', 'Someone has just changed this quest. Look at it again before you act.');

/**
 * Loads the route's quest as `c.var.situation`. Put it before the body's validator, so that a hidden
 * quest is 404 and the wrong person gets 403 whatever the body holds.
 */
export const withSituation = (action?: Action | Correction) =>
  documented<MiddlewareHandler<Acting, string, { in: { query?: { version?: string } } }>>(
    async (c, next) => {
      const situation = await loadSituation(c.env, c.var.viewer, c.req.param('id') ?? '');
      if (action) requireRole(situation.viewer, situation.quest, action);
      const { version = situation.quest.version } = parseOrRefuse(versionQuery, c.req.query());
      if (version !== situation.quest.version) throw staleQuest();
      c.set('situation', situation);
      await next();
      await addWarnings(c, c.env);
    },
    { query: versionQuery },
  );

/** Opens most routes on a quest. With an `action`, it refuses anyone who could never take that action. */
export const actingOn = (action?: Action | Correction) =>
  [excludeGuests, withSituation(action)] as const;

export async function loadSituation(
  scope: Scope,
  viewer: User,
  id: string,
  writes: Statement[] = [],
): Promise<Situation> {
  requireQuestId(id);
  const rows = await commit(scope, writes, readSituation.inBatch(viewer, { id }));
  const [quest] = rows.quest;
  const [rules] = rows.rules;
  if (!quest) throw questNotFound();
  return {
    scope,
    viewer,
    quest,
    party: rows.party[0],
    members: rows.members.map(toMember),
    everMembers: rows.everMembers,
    invitees: rows.invitees,
    openRevision: rows.openRevision[0],
    lastSubmission: rows.lastSubmission[0],
    timeZone: rules?.timeZone ?? DEFAULT_BRANDING.timeZone,
    reviewRevisions: reviewsRevisions(scope, rules),
  };
}

const readSituation = preparedReadFor(['id'], (db, viewer: Viewpoint, { id }: { id: string }) => ({
  quest: selectQuests(db, viewer, eq(quests.id, id)),
  party: selectParty(db, id),
  members: selectMembers(db, id),
  everMembers: selectEverMembers(db, id),
  invitees: selectInvitees(db, id),
  openRevision: db
    .select()
    .from(revisions)
    .where(and(eq(revisions.questId, id), isNull(revisions.resolvedAt))),
  lastSubmission: selectSubmissions(db)
    .where(eq(submissions.questId, id))
    .orderBy(desc(submissions.questVersion))
    .limit(1),
  rules: db
    .select({ timeZone: guild.timeZone, reviewRevisions: guild.reviewRevisions })
    .from(guild),
}));

/** A path with anything but an id has already cost a trip, to see whether it names an event. This saves a second. */
export function requireQuestId(id: string): void {
  if (!isId(id)) throw questNotFound();
}
