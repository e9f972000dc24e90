import { and, desc, eq, getTableColumns, inArray, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { drafts } from '../../../drizzle/drafts.ts';
import { files } from '../../../drizzle/files.ts';
import { quests } from '../../../drizzle/quests.ts';
import { RANKS } from '../../../drizzle/vocabulary.ts';
import type { User } from '../../accounts/user.ts';
import { allow } from '../../accounts/viewer.ts';
import { preparedReadFor, type Viewpoint } from '../../accounts/viewpoint.ts';
import { attachFiles, discardFiles, type Place } from '../../files/attaching.ts';
import { filesOf, filesShape } from '../../files/file.ts';
import { commit, onlyRow, type Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guard, guardUnchanged, hasRow } from '../../platform/database/guards.ts';
import { conflict, notFound } from '../../platform/errors.ts';
import { readTimeZone } from '../../platform/guild-settings/branding.ts';
import { amountField } from '../../platform/guild-settings/money-rules.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import {
  nextCursorShape,
  pageQuery,
  pastCursor,
  toPage,
  type PageQuery,
} from '../../platform/http/paging.ts';
import { newId } from '../../platform/ids.ts';
import {
  blankable,
  choice,
  clearable,
  identifier,
  instant,
  text,
  webLink,
} from '../../platform/input/fields.ts';
import { jsonBody, queryString } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { withDeadlineIn } from '../../platform/time-zones.ts';
import { questNotFound } from '../core/lifecycle/situation.ts';
import { LONGEST } from '../core/terms.ts';
import { questShape } from '../core/viewing/quest.ts';
import { selectQuests } from '../core/viewing/viewed-quest.ts';
import { optionalBrief } from './brief.ts';
import { briefOfIssue } from './from-issue.ts';

const MOST_DRAFTS = 100;

/** A brief's fields with their limits, and none of them required. */
const draftFields = optionalBrief.omit({ maxRevisions: true, xpReward: true }).extend({
  title: text(LONGEST.title, 0).optional(),
  description: text(LONGEST.description, 0).optional(),
  rank: clearable(choice(RANKS)).optional(),
  price: amountField().nullish(),
  acceptanceCriteria: z.array(text(LONGEST.criterion)).max(30).optional(),
});

const draftedBrief = questShape
  .pick({
    title: true,
    description: true,
    track: true,
    deliverables: true,
    techStack: true,
    repoUrl: true,
    estimatedHours: true,
    deadline: true,
    partySize: true,
  })
  .extend({
    rank: z.enum(RANKS).nullable(),
    price: z.int().nullable(),
    acceptanceCriteria: z.array(z.string()),
  })
  .partial();

const savedDraftShape = draftedBrief
  .extend({ id: z.string(), files: filesShape, updatedAt: instant })
  .meta({ id: 'SavedDraft' });
export type SavedDraft = z.infer<typeof savedDraftShape>;

const draftAnswer = z.object({ draft: savedDraftShape });
const posters = allow('COMPANY', 'ADMIN');

export const draftRoutes = new Hono<Scoped>()
  .get(
    '/drafts',
    describe("List the drafts of one's company, newest first", {
      200: z.object({ drafts: z.array(savedDraftShape), nextCursor: nextCursorShape }),
    }),
    posters,
    queryString(pageQuery),
    async (c) => {
      const page = c.req.valid('query');
      const [found] = await readDrafts(c.env, c.var.viewer, page);
      const { rows, nextCursor } = toPage(found, page, ({ id }) => id);
      return c.json({ drafts: rows.map(toDraft), nextCursor });
    },
  )
  .post(
    '/drafts',
    describe('Save a draft, which may start as a copy of a quest or from an issue on GitHub', {
      201: draftAnswer,
    }),
    posters,
    jsonBody(
      draftFields.extend({
        issueUrl: blankable(webLink).describe(
          'In a repository that is connected to the GitHub App',
        ),
        fromQuestId: blankable(identifier).describe(
          'Its brief is copied, without its deadline and files',
        ),
      }),
    ),
    async (c) => {
      const [{ db, now }, { viewer }] = [c.env, c.var];
      const { fromQuestId, issueUrl, fileIds, ...given } = c.req.valid('json');
      const start = issueUrl
        ? briefOfIssue(c.env, viewer, issueUrl)
        : fromQuestId
          ? briefOf(c.env, viewer, fromQuestId)
          : undefined;
      const [started, timeZone] = await Promise.all([start, readTimeZone(c.env)]);
      const brief = { ...started, ...withDeadlineIn(timeZone, given) };
      const id = newId(now);
      const hasRoom = sql`(select count(*) from ${drafts} where ${isDraftOf(viewer)}) < ${MOST_DRAFTS}`;
      const writes = [
        guard('has_room_for_draft', hasRoom, () =>
          conflict('TOO_MANY_DRAFTS', `You have ${MOST_DRAFTS} drafts. Delete one first.`),
        ),
        db.insert(drafts).values({ id, ownerId: ownerOf(viewer), brief, updatedAt: now }),
        ...attachFiles(c.env, viewer, fileIds, { holder: 'DRAFT', holderId: id }),
      ];
      const saved = await commit(c.env, writes, selectDrafts(db, viewer, eq(drafts.id, id))).then(
        onlyRow,
      );
      return c.json({ draft: toDraft(saved) }, 201);
    },
  )
  .get('/drafts/:id', describe('Read a draft', { 200: draftAnswer }), posters, async (c) =>
    c.json({ draft: await loadDraft(c.env, c.var.viewer, c.req.param('id')) }),
  )
  .patch(
    '/drafts/:id',
    describe("Change some of a draft's fields", { 200: draftAnswer }),
    posters,
    jsonBody(draftFields),
    async (c) => {
      const [{ db, now }, { viewer }] = [c.env, c.var];
      const [{ id }, timeZone] = await Promise.all([
        loadDraft(c.env, viewer, c.req.param('id')),
        readTimeZone(c.env),
      ]);
      const { fileIds, ...given } = withDeadlineIn(timeZone, c.req.valid('json'));
      const isIt = eq(drafts.id, id);
      const writes = [
        guardUnchanged('draft_exists', hasRow(drafts, isIt)),
        db
          .update(drafts)
          .set({
            brief: sql`json_patch(${drafts.brief}, ${JSON.stringify(given)})`,
            updatedAt: now,
          })
          .where(isIt),
        ...attachFiles(c.env, viewer, fileIds, { holder: 'DRAFT', holderId: id }),
      ];
      return c.json({
        draft: toDraft(await commit(c.env, writes, selectDrafts(db, viewer, isIt)).then(onlyRow)),
      });
    },
  )
  .delete(
    '/drafts/:id',
    describe('Delete a draft and its files', { 200: messageAnswer }),
    posters,
    async (c) => {
      const { id } = await loadDraft(c.env, c.var.viewer, c.req.param('id'));
      await commit(c.env, deleteDrafts(c.env, eq(drafts.id, id)));
      return c.json({ message: 'The draft is deleted.' });
    },
  );

const ownerOf = (viewer: Viewpoint) => viewer.company?.id ?? viewer.id;

export const isDraftOf = (viewer: Viewpoint): SQL =>
  viewer.company || viewer.role === 'ADMIN' ? eq(drafts.ownerId, ownerOf(viewer)) : sql`false`;

/** Where a draft's files are, if the draft is the viewer's. */
export const placeOfDraft = (viewer: Viewpoint, id = ''): Place => ({
  holder: 'DRAFT',
  holderId: sql`(select ${drafts.id} from ${drafts} where ${drafts.id} = ${id} and ${isDraftOf(viewer)})`,
});

export function deleteDrafts(scope: Scope, which: SQL | undefined): Statement[] {
  const ids = scope.db.select({ id: drafts.id }).from(drafts).where(which);
  return [
    discardFiles(scope, and(eq(files.holder, 'DRAFT'), inArray(files.holderId, ids))),
    scope.db.delete(drafts).where(which),
  ];
}

const selectDrafts = (db: Database, viewer: Viewpoint, where: SQL | undefined) =>
  db
    .select({ ...getTableColumns(drafts), files: filesOf('DRAFT', drafts.id) })
    .from(drafts)
    .where(and(isDraftOf(viewer), where));

const readDrafts = preparedReadFor(['cursor'], (db, viewer: Viewpoint, page: PageQuery) => [
  selectDrafts(db, viewer, pastCursor(drafts.id, page))
    .orderBy(desc(drafts.id))
    .limit(page.limit + 1),
]);

const toDraft = ({
  id,
  brief,
  files,
  updatedAt,
}: Awaited<ReturnType<typeof selectDrafts>>[number]): SavedDraft => ({
  ...draftedBrief.parse(brief),
  id,
  files,
  updatedAt,
});

async function loadDraft({ db }: Scope, viewer: User, id: string): Promise<SavedDraft> {
  const [draft] = await selectDrafts(db, viewer, eq(drafts.id, id));
  if (!draft) throw notFound('That draft');
  return toDraft(draft);
}

async function briefOf({ db }: Scope, viewer: User, id: string) {
  const [quest] = await selectQuests(db, viewer, eq(quests.id, id));
  if (!quest) throw questNotFound();
  return draftedBrief.parse({
    ...quest,
    rank: quest.holds.includes('TRIAGE') ? null : quest.rank,
    acceptanceCriteria: quest.acceptanceCriteria.map(({ description }) => description),
    deadline: null,
  });
}
