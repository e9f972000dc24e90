import { sql, type SQL } from 'drizzle-orm';
import { clockFirings, quests } from '../../../../drizzle/quests.ts';
import { violates, type Statement } from '../../../platform/database/commit.ts';
import { Refusal } from '../../../platform/errors.ts';
import type { Scope } from '../../../platform/scope.ts';
import { loadSituation, type Situation } from './situation.ts';
import { THE_GUILD } from './the-guild.ts';

/** A quest that a job must act on, and the version at which the job found it. */
export interface Due {
  id: string;
  version: number;
}

/**
 * Acts on a quest as the guild. If someone has changed the quest since it was found, this does nothing
 * and the next run decides again. Any `writes` commit first.
 */
export async function actUnattended(
  scope: Scope,
  { id, version }: Due,
  act: (situation: Situation) => Promise<unknown>,
  writes?: Statement[],
): Promise<void> {
  try {
    const situation = await loadSituation(scope, THE_GUILD, id, writes);
    if (situation.quest.version === version) await act(situation);
  } catch (error) {
    const isOvertaken =
      violates(error) || (error instanceof Refusal && [404, 409].includes(error.status));
    if (!isOvertaken) throw error;
  }
}

/** Records that a clock has fired, and fails the batch if it already has for this occasion. */
export const fireOnce = (
  { db, now }: Scope,
  questId: string,
  clock: string,
  occasion: string,
): Statement => db.insert(clockFirings).values({ questId, clock, occasion, firedAt: now });

/** Whether the clock has fired for this occasion, at any time or no later than `by`. */
export const hasFired = (clock: string, occasion: SQL, by = '~') =>
  sql`exists (select 1 from ${clockFirings} where ${clockFirings.questId} = ${quests.id} and ${clockFirings.clock} = ${clock} and ${clockFirings.occasion} = ${occasion} and ${clockFirings.firedAt} <= ${by})`;
