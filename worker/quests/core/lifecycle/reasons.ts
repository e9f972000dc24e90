import * as z from 'zod';
import { isStaff } from '../../../accounts/user.ts';
import { LONGEST_REASON } from '../../../notifications/notify.ts';
import { audit } from '../../../platform/audit.ts';
import type { Statement } from '../../../platform/database/commit.ts';
import { mended, optionalText } from '../../../platform/input/fields.ts';
import { withoutAnyMember } from '../anonymity.ts';
import type { Situation } from './situation.ts';
import { THE_GUILD } from './the-guild.ts';

const reason = optionalText(LONGEST_REASON);
const WHO_READS = "The party and the client read this, without any member's name";

export const reasonBody = z.object({ reason: reason.describe(WHO_READS) });

/** For routes that were released with no body. They still ignore a `reason` that is not text. */
export const lenientReasonBody = z.object({
  reason: mended((given) => (typeof given === 'string' ? given : undefined), reason)
    .optional()
    .describe(WHO_READS),
});

/**
 * Removes members' names from a reason. A client's own text is left alone, or they could guess a name
 * and see whether it was removed.
 */
export function anonymisedReason(situation: Situation, given?: string | null): string | null {
  if (!given) return null;
  const { viewer, quest } = situation;
  return quest.companyId && !viewer.company ? withoutAnyMember(situation, given) : given;
}

/** Puts what staff do to a quest in the audit log. What a party or a client does is only in the quest's history. */
export const auditQuest = (
  { scope, viewer, quest }: Situation,
  entry: Omit<Parameters<typeof audit>[2], 'subject'>,
): Statement[] =>
  isStaff(viewer) && viewer !== THE_GUILD
    ? audit(scope, viewer, {
        ...entry,
        subject: { type: 'QUEST', id: quest.id, name: quest.title },
      })
    : [];
