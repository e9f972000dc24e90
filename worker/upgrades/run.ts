import { upgrades } from '../../drizzle/platform.ts';
import { commit } from '../platform/database/batch.ts';
import type { Scope } from '../platform/scope.ts';
import {
  accountAddresses,
  feedbackAddresses,
  offerAddresses,
  registrationAddresses,
} from './canonical-addresses.ts';
import { cohortKeys } from './cohort-keys.ts';
import {
  accountSearchNames,
  companySearchNames,
  questSearchTexts,
  registrationSearchNames,
} from './search-keys.ts';
import { splitQuests } from './split-quests.ts';
import { ROWS_A_STEP, type Upgrade } from './upgrade.ts';

// They run in this order. Each key is stored in the database, so never rename one.
const UPGRADES: Record<string, Upgrade> = {
  account_addresses: accountAddresses,
  registration_addresses: registrationAddresses,
  feedback_addresses: feedbackAddresses,
  offer_addresses: offerAddresses,
  account_search_names: accountSearchNames,
  registration_search_names: registrationSearchNames,
  quest_search_texts: questSearchTexts,
  company_search_words: companySearchNames,
  split_quests: splitQuests,
  cohort_keys: cohortKeys,
};
/** A step is at most some 300 statements, and D1 allows an invocation 1,000. */
const MOST_STATEMENTS = 300;

/** Continues from where the last run stopped. Until an upgrade finishes, the product works with both old and new rows. */
export async function runUpgrades(scope: Scope): Promise<void> {
  const { db, now } = scope;
  const progress = await db.select().from(upgrades);
  let statements = 0;
  for (const [name, upgrade] of Object.entries(UPGRADES)) {
    let state = progress.find((each) => each.name === name) ?? {
      name,
      reached: 0,
      finishedAt: null,
    };
    while (!state.finishedAt) {
      if (statements > MOST_STATEMENTS) return;
      const { rowids, writes } = await upgrade(scope, state.reached);
      state = {
        name,
        reached: rowids.at(-1) ?? state.reached,
        finishedAt: rowids.length < ROWS_A_STEP ? now : null,
      };
      await commit(scope, [
        ...writes,
        db.insert(upgrades).values(state).onConflictDoUpdate({ target: upgrades.name, set: state }),
      ]);
      statements += writes.length + 2;
    }
  }
}
