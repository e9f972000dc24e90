import { eq, getTableColumns } from 'drizzle-orm';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { submissions } from '../../drizzle/submissions.ts';
import { REVIEW_DECISIONS } from '../../drizzle/vocabulary.ts';
import type { Database } from '../platform/database.ts';
import { instant } from '../platform/fields.ts';
import { isInside, type Vantage } from './vantage.ts';

export const submissionShape = z
  .object({
    id: z.string(),
    url: z.string(),
    notes: z.string().nullable(),
    createdAt: instant,
    deliveredAt: instant.nullable(),
    review: z
      .object({
        decision: z.enum(REVIEW_DECISIONS),
        notes: z.string().nullable().describe('Null for the client'),
        reviewer: z.string().nullable(),
        createdAt: instant,
      })
      .nullable(),
  })
  .meta({ id: 'Submission' });
export type Submission = z.infer<typeof submissionShape>;

export const selectSubmissions = (db: Database) =>
  db
    .select({ ...getTableColumns(submissions), reviewer: users.name })
    .from(submissions)
    .leftJoin(users, eq(users.id, submissions.reviewerId));

type Row = Awaited<ReturnType<typeof selectSubmissions>>[number];

/** A party sees its own, not an earlier party's; a client sees what was delivered. */
export function submissionsSeenFrom(
  vantage: Vantage,
  rows: Row[],
  partyId: string | undefined,
): Submission[] {
  const isSeen = (row: Row) =>
    ({
      staff: true,
      party: row.partyId === partyId,
      client: row.deliveredAt !== null,
      onlooker: false,
    })[vantage];
  return rows.filter(isSeen).map((row) => toSubmission(vantage, row));
}

export function toSubmission(vantage: Vantage, row: Row): Submission {
  const {
    id,
    url,
    notes,
    createdAt,
    deliveredAt,
    reviewDecision,
    reviewNotes,
    reviewer,
    reviewedAt,
  } = row;
  const review =
    reviewDecision && reviewedAt
      ? {
          decision: reviewDecision,
          notes: isInside(vantage) ? reviewNotes : null,
          reviewer,
          createdAt: reviewedAt,
        }
      : null;
  return { id, url, notes, createdAt, deliveredAt, review };
}
