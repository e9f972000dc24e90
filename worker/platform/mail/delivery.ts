import { and, count, eq, gte, isNull, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import * as z from 'zod';
import { outbox } from '../../../drizzle/platform.ts';
import type { Database } from '../database/drizzle.ts';

// What became of mail, for the pages of whoever caused it.

/** Counts the mails about a thing, queued since a given time, that the hourly caps are holding back. */
export const countHeldMail = (
  db: Database,
  about: string | SQL,
  since: string | SQLWrapper = '',
  recipient?: string,
) =>
  db
    .select({ count: count() })
    .from(outbox)
    .where(
      and(
        sql`${outbox.isHeld} = 1`,
        eq(outbox.about, about),
        gte(outbox.createdAt, since),
        recipient ? eq(outbox.recipient, recipient) : undefined,
      ),
    );

export const undeliveredField = z
  .literal(true)
  .optional()
  .describe('Only in a list, where the latest mail to them could not be delivered');

/** Whether the latest mail about a thing to an address has been given up. */
export const isUndelivered = (address: SQLWrapper, about: string | SQL): SQL<boolean> =>
  sql`coalesce((select latest.sent_at is null and latest.next_attempt_at is null from ${outbox} as latest
    where ${sql`latest.recipient = ${address} and latest.about = ${about}`} and not latest.is_held
    order by +latest.id desc limit 1), 0)`.mapWith(Boolean);

/** `isUndelivered` as a column for `undeliveredField`, which is left out when false. */
export const undeliveredColumn = (address: SQLWrapper, about: string | SQL) =>
  isUndelivered(address, about).mapWith((is: number) => (is ? (true as const) : undefined));

/** The addresses for which `isUndelivered` is true. */
export const selectUndelivered = (db: Database, about: string) =>
  db
    .selectDistinct({ address: outbox.recipient })
    .from(outbox)
    .where(
      and(isNull(outbox.sentAt), eq(outbox.about, about), isUndelivered(outbox.recipient, about)),
    );
