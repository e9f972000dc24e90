import { and, desc, eq, gt, inArray, not, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { events } from '../../drizzle/events.ts';
import { REPORT_STATUSES, reports } from '../../drizzle/moderation.ts';
import { quests } from '../../drizzle/quests.ts';
import { STAFF } from '../accounts/user.ts';
import { allow } from '../accounts/viewer.ts';
import type { Viewpoint } from '../accounts/viewpoint.ts';
import { organisersOf } from '../events/permissions.ts';
import { notify } from '../notifications/notify.ts';
import { audit } from '../platform/audit.ts';
import { commit, onlyRow, type Statement } from '../platform/database/commit.ts';
import type { Database } from '../platform/database/drizzle.ts';
import { guard, hasRow } from '../platform/database/guards.ts';
import { conflict, notFound } from '../platform/errors.ts';
import { describe } from '../platform/http/operation.ts';
import { nextCursorShape, pageQuery, pastCursor, toPage } from '../platform/http/paging.ts';
import { blankable, choice, instant } from '../platform/input/fields.ts';
import { queryString } from '../platform/input/validation.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { eventSubject, questSubject, subjectShape, type Target } from './subjects.ts';

export const reportShape = z
  .object({
    id: z.string(),
    subject: subjectShape,
    reason: z.string(),
    reporter: z
      .string()
      .nullable()
      .describe("Their name. Null where the subject is the viewer's own"),
    status: z.enum(REPORT_STATUSES).describe('Hiding its subject upholds a report'),
    createdAt: instant,
    settledAt: instant.nullable(),
  })
  .meta({ id: 'Report' });

type Report = z.infer<typeof reportShape>;

export const reportRoutes = new Hono<Scoped>()
  .get(
    '/review/reports',
    describe('List reports: open ones oldest first, settled ones newest first', {
      200: z.object({ reports: z.array(reportShape), nextCursor: nextCursorShape }),
    }),
    allow(...STAFF),
    queryString(
      pageQuery.extend({
        status: blankable(choice(REPORT_STATUSES)).describe('OPEN unless given'),
      }),
    ),
    async (c) => {
      const { status = 'OPEN', ...page } = c.req.valid('query');
      const isOnPage =
        status === 'OPEN' ? gt(reports.id, page.cursor ?? '') : pastCursor(reports.id, page);
      const found = await selectReports(
        c.env.db,
        c.var.viewer,
        and(eq(reports.status, status), isOnPage),
      )
        .orderBy(status === 'OPEN' ? reports.id : desc(reports.id))
        .limit(page.limit + 1);
      const { rows, nextCursor } = toPage(found, page, ({ report }) => report.id);
      return c.json({ reports: rows.map(toReport), nextCursor });
    },
  )
  .post(
    '/review/reports/:id/dismiss',
    describe('Settle a report, and leave its subject as it is', {
      200: z.object({ report: reportShape }),
    }),
    allow(...STAFF),
    async (c) => {
      const [{ db }, { viewer }] = [c.env, c.var];
      const isIt = eq(reports.id, c.req.param('id'));
      const [row] = await selectReports(db, viewer, isIt);
      if (!row) throw notFound('That report');
      const { type, id, year, name } = toReport(row).subject;
      const writes = [
        guard('report_open', hasRow(reports, isIt, isOpen), () =>
          conflict('SETTLED', 'This report is already settled.'),
        ),
        ...settle(
          c.env,
          isIt,
          'DISMISSED',
          `The staff looked at your report of “${name}”, and have left it as it is.`,
        ),
        ...audit(c.env, viewer, {
          action: 'REPORT_DISMISSED',
          subject: { type, id: year ? `${id}/${year}` : id, name },
        }),
      ];
      const settled = await commit(c.env, writes, selectReports(db, viewer, isIt)).then(onlyRow);
      return c.json({ report: toReport(settled) });
    },
  );

/** The + keeps SQLite on the index of what was reported, and off that of all open reports. */
export const isOpen = sql`+${reports.status} = 'OPEN'`;

/** Goes in the batch that hides something. */
export const upholdReports = (scope: Scope, { by, key, audited }: Target): Statement[] =>
  by === 'questId' || by === 'eventKey'
    ? settle(
        scope,
        eq(reports[by], String(key)),
        'UPHELD',
        `The staff looked at your report of “${audited.name}”, and have hidden it. Thank you.`,
      )
    : [];

function settle(scope: Scope, which: SQL, status: Report['status'], text: string): Statement[] {
  const { db, now } = scope;
  const isSettling = and(which, isOpen);
  const reporters = db.select({ id: reports.reporterId }).from(reports).where(isSettling);
  return [
    ...notify(scope, inArray(users.id, reporters), {
      kind: 'REPORT_SETTLED',
      text,
      url: '/notifications',
    }),
    db.update(reports).set({ status, settledAt: now }).where(isSettling),
  ];
}

/**
 * Reviewers do not see reports about their own quests and events. Admins do, without the reporter's
 * name, because otherwise there might be nobody left to settle them.
 */
export function selectReports(db: Database, viewer: Viewpoint, where: SQL | undefined) {
  const isOwn = sql`(${quests.postedBy} is ${viewer.id} or ${viewer.id} in (${organisersOf(events.key)}))`;
  return db
    .select({
      report: reports,
      reporter: sql<string | null>`iif(${isOwn}, null, ${users.name})`,
      quest: { id: quests.id, title: quests.title },
      event: { slug: events.slug, year: events.year, name: events.name },
    })
    .from(reports)
    .leftJoin(users, eq(users.id, reports.reporterId))
    .leftJoin(quests, eq(quests.id, reports.questId))
    .leftJoin(events, eq(events.key, reports.eventKey))
    .where(and(where, viewer.role === 'ADMIN' ? undefined : not(isOwn)));
}

export function toReport({
  report,
  reporter,
  quest,
  event,
}: Awaited<ReturnType<typeof selectReports>>[number]): Report {
  const { id, reason, status, createdAt, settledAt } = report;
  const subject = quest ? questSubject(quest) : event && eventSubject(event);
  if (!subject) throw new Error('A report has no subject.');
  return { id, subject, reason, reporter, status, createdAt, settledAt };
}
