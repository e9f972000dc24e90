import { upgrades } from '../../drizzle/platform.ts';
import { dueJob } from '../platform/background/jobs.ts';
import { commit } from '../platform/database/commit.ts';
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
export const runUpgrades = dueJob(findUnfinished, async (scope, unfinished) => {
  const { db, now } = scope;
  let statements = 0;
  for (const { name, upgrade, reached } of unfinished) {
    let state = { name, reached, finishedAt: null as string | null };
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
});

async function findUnfinished({ db }: Scope) {
  const progress = await db.select().from(upgrades);
  return Object.entries(UPGRADES).flatMap(([name, upgrade]) => {
    const { reached = 0, finishedAt } = progress.find((each) => each.name === name) ?? {};
    return finishedAt ? [] : [{ name, upgrade, reached }];
  });
}
