import { eq, getTableColumns } from 'drizzle-orm';
import * as z from 'zod';
import { revisions } from '../../../drizzle/submissions.ts';
import { REVISION_STATUSES } from '../../../drizzle/vocabulary.ts';
import { filesOf, filesShape, type AttachedFile } from '../../files/file.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { instant } from '../../platform/input/fields.ts';
import type { Situation } from '../core/lifecycle/situation.ts';
import { criterionShape } from '../core/viewing/quest.ts';

export const revisionShape = z
  .object({
    id: z.string(),
    unmetCriteria: z.array(z.string()).describe('Criterion ids'),
    unmetDetails: z.array(criterionShape).describe('The same criteria, with their words'),
    description: z.string(),
    files: filesShape,
    isNewScope: z.boolean(),
    status: z.enum(REVISION_STATUSES),
    deadline: instant.nullable(),
    createdAt: instant,
    resolvedAt: instant.nullable(),
  })
  .meta({ id: 'Revision' });
export type Revision = z.infer<typeof revisionShape>;

export function toRevision(
  row: typeof revisions.$inferSelect & { files: AttachedFile[] },
): Revision {
  const { id, unmetCriteria, description, isNewScope, status, deadline, createdAt, resolvedAt } =
    row;
  return {
    id,
    unmetCriteria: unmetCriteria.map((criterion) => criterion.id),
    unmetDetails: unmetCriteria,
    description,
    files: row.files,
    isNewScope,
    status,
    deadline,
    createdAt,
    resolvedAt,
  };
}

/** Changes the quest's open revision, if it has one. */
export const updateRevision = (
  { scope, openRevision }: Situation,
  set: Partial<typeof revisions.$inferInsert>,
): Statement[] =>
  openRevision
    ? [scope.db.update(revisions).set(set).where(eq(revisions.id, openRevision.id))]
    : [];

export const selectRevisions = (db: Database, questId: string) =>
  db
    .select({ ...getTableColumns(revisions), files: filesOf('REVISION', revisions.id) })
    .from(revisions)
    .where(eq(revisions.questId, questId))
    .orderBy(revisions.id);
