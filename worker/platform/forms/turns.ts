import { eq, lt, sql } from 'drizzle-orm';
import { formSaves } from '../../../drizzle/platform.ts';
import { violates, type Statement } from '../database/commit.ts';
import { sweep } from '../database/sweep.ts';
import { conflict } from '../errors.ts';
import type { Scope } from '../scope.ts';
import { sealOf } from '../secrets.ts';
import { after, DAY } from '../time.ts';

// A form is saved by reading its record, merging, and writing. Two saves at one moment would each
// miss the other's change, so saves of one record take turns: only one write can follow a read.

export interface Turn {
  /** Whether the record's last save was this very post, as after a double click. */
  isRepeat: boolean;
  /** Whether another save came between the read and the write, which was then refused. */
  wasLost: boolean;
  /** Runs `save`, whose first write commits only if the turn is still free. */
  take<Result>(save: () => Promise<Result>): Promise<Result>;
}

/** Reads whose turn it is to save a record. Call it before the record is read, or in the same trip. */
export async function turnAt(scope: Scope, recordName: string, posted: string): Promise<Turn> {
  const { db, connection, settings, now } = scope;
  const record = sealOf(settings.JWT_SECRET, 'record', recordName);
  const post = sealOf(settings.JWT_SECRET, 'post', posted);
  const [last] = await db.select().from(formSaves).where(eq(formSaves.record, record));
  const next = (last?.turn ?? 0) + 1;
  const claim = db
    .insert(formSaves)
    .values({ record, turn: next, post, savedAt: now })
    .onConflictDoUpdate({
      target: formSaves.record,
      // If another save has taken this turn, the value is null, and the NOT NULL column fails the
      // batch.
      set: { turn: sql`iif(${formSaves.turn} < ${next}, ${next}, null)`, post, savedAt: now },
    });

  function onFailure(error: unknown): never {
    if (!violates(error, 'form_saves')) throw error;
    turn.wasLost = true;
    throw conflict('SAVED_MEANWHILE', 'Someone else saved this just now. Send it again.');
  }
  const turn: Turn = {
    isRepeat: last?.post === post,
    wasLost: false,
    take: (save) => connection.withFirstWrite({ query: claim.toSQL(), onFailure }, save),
  };
  return turn;
}

export const sweepFormSaves = ({ db, now }: Scope): Statement =>
  sweep(db, formSaves, lt(formSaves.savedAt, after(now, -DAY)));
