import { sql, type SQL } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { bootcampLinks } from '../../drizzle/bootcamp.ts';
import { memberships } from '../../drizzle/membership.ts';
import { forbidden } from '../platform/errors.ts';
import { moneyRule } from '../platform/guild-settings/money-rules.ts';

/** A condition on `memberships`. Students never pay, nor does anyone while the guild has no fee. */
export const owesDues = sql`(not ${memberships.isWaived} and ${moneyRule('payments')} != 'OFF' and ${moneyRule('membershipFee')} > 0
  and not exists (select 1 from ${bootcampLinks} where user_id = ${memberships.userId})
  and exists (select 1 from ${users} as member where member.id = ${memberships.userId} and member.role = 'ADVENTURER' and member.active))`;

export const hasLapsed = (userId: string): SQL =>
  sql`exists (select 1 from ${memberships} where ${memberships.userId} = ${userId} and ${memberships.isLapsed} and ${owesDues})`;

export const membershipLapsed = () =>
  forbidden(
    'Your membership is unpaid, so you can finish your work but take on no more. Your dashboard has the invoice.',
    'MEMBERSHIP_LAPSED',
  );
