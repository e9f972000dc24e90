import { isDeepStrictEqual } from 'node:util';
import { auditEntries, type AuditChanges, type AuditValue } from '../../drizzle/guild.ts';
import type { Statement } from './database/commit.ts';
import { insertEach } from './database/bulk.ts';
import type { Scope } from './scope.ts';

type Values = Record<string, AuditValue | undefined>;

interface Deed {
  /** Such as `PERSON_CHANGED`. */
  action: string;
  subject: { type: (typeof auditEntries.$inferInsert)['subjectType']; id: string; name: string };
  before?: Values;
  /** A field that is undefined here was left alone. */
  after?: Values;
  reason?: string | null;
}

/** Goes in the batch that makes the change. An edit that changes no field leaves no entry. */
export function audit(
  { db, now }: Scope,
  actor: { id: string } | null,
  { action, subject, before = {}, after, reason }: Deed,
): Statement[] {
  const changes = changesBetween(before, after ?? {});
  if (after && Object.keys(changes).length === 0) return [];
  return [
    db.insert(auditEntries).values({
      actorId: actor?.id,
      action,
      subjectType: subject.type,
      subjectId: subject.id,
      subjectName: subject.name,
      changes,
      reason,
      createdAt: now,
    }),
  ];
}

export function changesBetween(before: Values, after: Values): AuditChanges {
  const changes: AuditChanges = {};
  for (const [field, to] of Object.entries(after)) {
    const from = before[field] ?? null;
    if (to !== undefined && !isDeepStrictEqual(from, to)) changes[field] = { from, to };
  }
  return changes;
}

/** An entry for each of many people, in one statement. */
export const auditPeople = (
  { db, now }: Scope,
  actor: { id: string } | null,
  action: string,
  people: { id: string; name: string; changes?: AuditChanges }[],
): Statement =>
  insertEach(
    db,
    auditEntries,
    people.map(({ id, name, changes = {} }) => ({ subjectId: id, subjectName: name, changes })),
    { actorId: actor?.id, action, subjectType: 'PERSON', createdAt: now },
  );
