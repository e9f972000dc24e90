import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import type { UnionToIntersection } from 'hono/utils/types';
import * as z from 'zod';
import { quests } from '../../drizzle/quests.ts';
import { submissions } from '../../drizzle/submissions.ts';
import { apiKeyOf } from '../accounts/sessions/viewer-check.ts';
import type { User } from '../accounts/user.ts';
import { preparedReadFor, type Viewpoint } from '../accounts/viewpoint.ts';
import { inBackground } from '../platform/background/jobs.ts';
import { describe } from '../platform/http/operation.ts';
import { blankable } from '../platform/input/fields.ts';
import { queryString } from '../platform/input/validation.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { markRead } from './conversations/threads.ts';
import { questNotFound, requireQuestId } from './core/lifecycle/situation.ts';
import { selectInvitees, selectMembers, selectParty, toMember } from './core/members.ts';
import type { QuestPart, QuestView } from './core/part.ts';
import { coreSection } from './core/section.ts';
import { selectSubmissions } from './core/submissions.ts';
import { questShape, toQuest } from './core/viewing/quest.ts';
import { selectQuests } from './core/viewing/viewed-quest.ts';
import { viewerSideOf } from './core/viewing/viewer-side.ts';
import { excludeGuests } from './core/viewing/visibility.ts';
import { PARTS, type OfParts } from './parts.ts';
import { draftFrom, followUpQuery } from './revisions/follow-up.ts';

const SECTIONS = [{ section: coreSection }, ...PARTS].flatMap(
  ({ section }: QuestPart) => section ?? [],
);

type SectionShapes = UnionToIntersection<(typeof coreSection | OfParts<'section'>)['shape']>;

const detailShape = questShape
  .extend(Object.assign({}, ...SECTIONS.map(({ shape }) => shape)) as SectionShapes)
  .meta({ id: 'QuestDetail' });
export type QuestDetail = z.infer<typeof detailShape>;

export const hasUnread = ({ unreadNotifications, threads }: QuestDetail): boolean =>
  unreadNotifications > 0 || threads.some(({ unread }) => unread > 0);

export const detailRoutes = new Hono<Scoped>().get(
  '/quests/:id',
  describe('Read a quest, with as much of its work as the viewer may see', {
    200: z.object({ quest: detailShape }),
  }),
  excludeGuests,
  queryString(
    followUpQuery
      .extend({
        read: blankable(z.stringbool()).describe(
          'Also marks its messages and notifications as read, just after answering',
        ),
      })
      .optional(),
  ),
  async (c) => {
    const quest = await loadDetail(c.env, c.var.viewer, c.req.param('id'));
    const { followUp, read } = c.req.valid('query') ?? {};
    if (read && hasUnread(quest) && !apiKeyOf(c)?.readOnly)
      inBackground(c, [(scope) => markRead(scope, c.var.viewer, quest.id, quest.threads)]);
    return c.json({ quest: followUp ? { ...quest, draft: draftFrom(quest, followUp) } : quest });
  },
);

const readDetail = preparedReadFor(
  ['id', 'now'],
  (db, viewer: Viewpoint, bound: { id: string; now: string }) => ({
    quest: selectQuests(db, viewer, eq(quests.id, bound.id)),
    party: selectParty(db, bound.id),
    members: selectMembers(db, bound.id),
    invitees: selectInvitees(db, bound.id),
    submissions: selectSubmissions(db)
      .where(eq(submissions.questId, bound.id))
      .orderBy(submissions.questVersion),
    ofSections: SECTIONS.map(({ read }) => read?.(db, viewer, bound) ?? {}),
  }),
);

async function loadDetail(scope: Scope, viewer: User, id: string): Promise<QuestDetail> {
  requireQuestId(id);
  const rows = await readDetail(scope, viewer, { id, now: scope.now });
  const [quest] = rows.quest;
  if (!quest) throw questNotFound();
  const view: QuestView = {
    scope,
    viewer,
    quest,
    viewerSide: viewerSideOf(viewer, quest),
    party: rows.party[0],
    members: rows.members.map(toMember),
    invitees: rows.invitees,
    submissions: rows.submissions,
  };
  // `defineSection` has checked that each section shows the rows that it read.
  const shown = SECTIONS.map(async ({ show }, index) =>
    show(view, rows.ofSections[index] as never),
  );
  return Object.assign(toQuest(viewer, quest), ...(await Promise.all(shown))) as QuestDetail;
}
