import { guild } from '../../../drizzle/guild.ts';
import { BOOTCAMP_TRACKS } from '../../../drizzle/vocabulary.ts';
import { audit } from '../audit.ts';
import type { Statement } from '../database/commit.ts';
import { preparedRead } from '../database/prepared-read.ts';
import { withDefaults } from './defaults.ts';
import type { Scope } from '../scope.ts';

export const DEFAULT_RULES = {
  bootcampTracks: [...BOOTCAMP_TRACKS] as string[],
  bootcampWeeks: 10,
  companyApproval: false,
  eventHosts: 'ANYONE' as NonNullable<typeof guild.$inferSelect.eventHosts>,
  staffTwoStep: false,
  reviewRevisions: false,
};

const readStored = preparedRead([], (db) => [
  db
    .select({
      bootcampTracks: guild.bootcampTracks,
      bootcampWeeks: guild.bootcampWeeks,
      companyApproval: guild.companyApproval,
      eventHosts: guild.eventHosts,
      staffTwoStep: guild.staffTwoStep,
      reviewRevisions: guild.reviewRevisions,
    })
    .from(guild),
]);

/** The guild's settings that change what is allowed. Call it together with another read, to share one trip. */
export async function readGuildRules(scope: Scope) {
  const [[stored]] = await readStored(scope, {});
  return {
    ...withDefaults(DEFAULT_RULES, stored),
    reviewRevisions: reviewsRevisions(scope, stored),
  };
}

/** Whether a senior reviews revisions. REVIEW_REVISIONS turns this on whatever an admin has chosen. */
export const reviewsRevisions = (
  { settings }: Scope,
  stored: { reviewRevisions: boolean | null } | undefined,
): boolean =>
  settings.REVIEW_REVISIONS || (stored?.reviewRevisions ?? DEFAULT_RULES.reviewRevisions);

/** Makes the guild's row if this is its first setting. An undefined value is left alone. */
export const saveGuild = ({ db }: Scope, values: Partial<typeof guild.$inferInsert>): Statement =>
  db
    .insert(guild)
    .values({ ...values, id: 1 })
    .onConflictDoUpdate({ target: guild.id, set: { ...values, id: 1 } });

export const auditGuild = (
  scope: Scope,
  actor: { id: string },
  name: string,
  change: Pick<Parameters<typeof audit>[2], 'before' | 'after'>,
): Statement[] =>
  audit(scope, actor, {
    action: 'GUILD_CHANGED',
    subject: { type: 'GUILD', id: 'guild', name },
    ...change,
  });
