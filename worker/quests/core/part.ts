import type { SQL } from 'drizzle-orm';
import type { Schema } from 'hono';
import type { HonoBase } from 'hono/hono-base';
import type * as z from 'zod';
import type { QuestStatus } from '../../../drizzle/vocabulary.ts';
import type { Viewpoint } from '../../accounts/viewpoint.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Select } from '../../platform/database/compiled-selects.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import type { RowsOf } from '../../platform/database/prepared-read.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import type { Situation } from './lifecycle/situation.ts';
import type { StepOptions } from './lifecycle/steps.ts';
import type { Remark, Step } from './lifecycle/transitions.ts';
import type { SubmissionRow } from './submissions.ts';
import type { ViewerSide } from './viewing/viewer-side.ts';

type Routes = HonoBase<Scoped, Schema>;

/** A feature that is built on the core of quests. `parts.ts` lists them all. */
export interface QuestPart {
  routes?: readonly [Routes, ...Routes[]];
  /** The statements that it adds to the batch of a step, after those of the step's own route. */
  onStep?: (change: Change) => Statement[];
  /** Runs `onStep` before the route's writes, so that the route's notification is the newest in the inbox. */
  runsFirst?: true;
  /**
   * Clears up after the quests that `which` finds, as they are completed or cancelled. Unlike
   * `onStep`, this also runs for a split quest or a sub-quest that ends because another quest did.
   */
  onEnd?: (scope: Scope, which: SQL | undefined) => Statement[];
  section?: Section<z.ZodRawShape, Record<string, Select>, never>;
}

/** A step that is being taken. The situation is the quest as it was before the step. */
export interface Change extends Situation, Pick<StepOptions, 'feedback' | 'partyShare'> {
  step: Step | Remark;
  /** The new status, or null if the status stays as it is. */
  to: QuestStatus | null;
}

/** What the core reads for a quest's detail, and hands to every section. */
export interface QuestView extends Pick<
  Situation,
  'scope' | 'viewer' | 'quest' | 'party' | 'members' | 'invitees'
> {
  viewerSide: ViewerSide;
  /** All of them, oldest first, including those that the viewer may not see. */
  submissions: SubmissionRow[];
}

/** The fields that a part adds to `GET /api/quests/:id`. */
interface Section<Shape extends z.ZodRawShape, Reads, Rows = RowsOf<Reads>> {
  shape: Shape;
  /** Its selects join the detail's prepared read, so `id`, `now` and the viewer's id are placeholders. */
  read?: (db: Database, viewer: Viewpoint, bound: { id: string; now: string }) => Reads;
  show: (view: QuestView, rows: Rows) => FieldsOf<Shape> | Promise<FieldsOf<Shape>>;
}

type FieldsOf<Shape extends z.ZodRawShape> = z.infer<z.ZodObject<Shape>>;

/** Has the compiler check `show` against `read` and `shape`. */
export const defineSection = <Shape extends z.ZodRawShape, Reads extends Record<string, Select>>(
  section: Section<Shape, Reads>,
) => section;

let installed: readonly QuestPart[] | undefined;

/** The core imports no part, so `parts.ts` hands it the list when the Worker starts. */
export function installParts(parts: readonly QuestPart[]): void {
  installed = parts;
}

export function installedParts(): readonly QuestPart[] {
  if (!installed) throw new Error('Import quests/parts.ts before a quest is changed.');
  return installed;
}
