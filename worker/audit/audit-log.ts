import { and, desc, eq, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { auditEntries } from '../../drizzle/guild.ts';
import { AUDIT_SUBJECTS } from '../../drizzle/vocabulary.ts';
import { allow } from '../accounts/viewer.ts';
import { describe } from '../platform/http/operation.ts';
import { nextCursorShape, pageQuery, pastCursor, toPage } from '../platform/http/paging.ts';
import { blankable, choice, instant, text } from '../platform/input/fields.ts';
import { queryString } from '../platform/input/validation.ts';
import type { Scoped } from '../platform/scope.ts';

const valueShape = z.union([z.string(), z.number(), z.boolean(), z.array(z.string()), z.null()]);

const entryShape = z
  .object({
    id: z.string(),
    action: z.string().describe('Such as PERSON_CHANGED'),
    actor: z
      .object({ id: z.string(), name: z.string() })
      .nullable()
      .describe('Null where the guild acted by itself'),
    subject: z.object({
      type: z.enum(AUDIT_SUBJECTS),
      id: z.string(),
      name: z.string().describe('What it was called at the time'),
      isDeleted: z.boolean().describe('It is an account that has since been deleted'),
    }),
    changes: z.record(z.string(), z.object({ from: valueShape, to: valueShape })),
    reason: z.string().nullable(),
    createdAt: instant,
  })
  .meta({ id: 'AuditEntry' });

export type AuditEntry = z.infer<typeof entryShape>;

export const auditRoutes = new Hono<Scoped>().get(
  '/admin/audit',
  describe('List who changed which person, company or setting, and from what, newest first', {
    200: z.object({ entries: z.array(entryShape), nextCursor: nextCursorShape }),
  }),
  allow('ADMIN'),
  queryString(
    pageQuery.extend({
      subjectType: blankable(choice(AUDIT_SUBJECTS)),
      subjectId: blankable(text(200)),
    }),
  ),
  async (c) => {
    const { subjectType, subjectId, ...page } = c.req.valid('query');
    const { id, action, changes, reason, createdAt } = auditEntries;
    const found = await c.env.db
      .select({
        id,
        action,
        actor: { id: users.id, name: users.name },
        subject: {
          type: auditEntries.subjectType,
          id: auditEntries.subjectId,
          name: auditEntries.subjectName,
          isDeleted:
            sql`exists (select 1 from ${users} as person where person.id = ${auditEntries.subjectId} and person.deleted_at is not null)`.mapWith(
              Boolean,
            ),
        },
        changes,
        reason,
        createdAt,
      })
      .from(auditEntries)
      .leftJoin(users, eq(users.id, auditEntries.actorId))
      .where(
        and(
          // When filtering by subject, its index is the better one. The unary plus stops SQLite
          // from choosing the other index.
          subjectId === undefined
            ? subjectType && eq(auditEntries.subjectType, subjectType)
            : and(
                eq(auditEntries.subjectId, subjectId),
                subjectType && sql`+${auditEntries.subjectType} = ${subjectType}`,
              ),
          pastCursor(id, page),
        ),
      )
      .orderBy(desc(id))
      .limit(page.limit + 1);
    const { rows, nextCursor } = toPage(found, page, (entry) => entry.id);
    return c.json({ entries: rows.map((row) => ({ ...row, id: String(row.id) })), nextCursor });
  },
);
