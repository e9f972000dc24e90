import { or, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { RANKS, type Rank } from '../../drizzle/vocabulary.ts';

export const XP_FOR_RANK: Record<Rank, number> = {
  F: 0,
  E: 1000,
  D: 3000,
  C: 6000,
  B: 10_000,
  A: 15_000,
  S: 25_000,
};

export const ranksUpTo = (rank: Rank): Rank[] => RANKS.slice(0, RANKS.indexOf(rank) + 1);

export const rankAbove = (rank: Rank): Rank | undefined => RANKS[RANKS.indexOf(rank) + 1];

/** Rank follows XP, and never falls below the one that an admin granted. */
export const rankOf = (xp: number, granted: Rank): Rank =>
  RANKS.findLast((rank) => rank === granted || xp >= XP_FOR_RANK[rank]) ?? 'F';

// The same rule in SQL. ranks.test.ts checks that these forms agree with `rankOf`.

/** The position in `RANKS`, counted from 1, of the rank that `rankOf` gives. */
export const rankNumberOf = (xp: SQLWrapper, granted: SQLWrapper | Rank): SQL =>
  sql`max(instr(${RANKS.join('')}, ${granted}), ${sql.join(
    RANKS.map((rank) => sql`(${xp} >= ${XP_FOR_RANK[rank]})`),
    sql` + `,
  )})`;

export const rankNumbered = (number: SQL): SQL => sql`substr(${RANKS.join('')}, ${number}, 1)`;

/** What is enough for a rank: this much XP, or a grant of one of `ranks`, a JSON list. */
export const thresholdOf = (rank: Rank) => ({
  xp: XP_FOR_RANK[rank],
  ranks: JSON.stringify(RANKS.slice(RANKS.indexOf(rank))),
});

export type Threshold = Record<'xp' | 'ranks', SQL | string | number>;

/** Two conditions on `users`, kept apart because each has an index of its own. */
export const waysToMeet = ({ xp, ranks }: Threshold): SQL[] => [
  sql`${users.xp} >= ${xp}`,
  sql`${users.grantedRank} in (select value from json_each(${ranks}))`,
];

/** A condition on `users`, for those who hold this rank or a higher one. */
export const holdsRank = (rank: Rank): SQL => sql`${or(...waysToMeet(thresholdOf(rank)))}`;

/** A rank in words for those outside the guild: what its holder is called, and what a quest of that rank is. */
export const LEVELS: Record<Rank, { name: string; work: string }> = {
  F: { name: 'Apprentice', work: 'A small fix' },
  E: { name: 'Builder', work: 'A small feature' },
  D: { name: 'Practitioner', work: 'A feature with moving parts' },
  C: { name: 'Specialist', work: 'Several features that fit together' },
  B: { name: 'Expert', work: 'A hard or unfamiliar problem' },
  A: { name: 'Master', work: 'A whole small system' },
  S: { name: 'Grandmaster', work: "Work for the guild's very best" },
};
