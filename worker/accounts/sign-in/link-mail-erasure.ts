import { and, eq, gt, inArray, isNotNull, sql, type SQL } from 'drizzle-orm';
import { outbox } from '../../../drizzle/platform.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { entriesOf, entry } from '../../platform/database/bulk.ts';
import type { Scope } from '../../platform/scope.ts';
import { sealOf } from '../../platform/secrets.ts';

// Deleting an account erases the links that were mailed for it. If that also reset the hourly cap
// on mail to the address, anyone could flood a stranger by signing up and deleting over and over.
// So a mail that still counts towards the cap is kept, with no content and a hash in place of its
// address.

const LINK_MAIL = ['INVITATION', 'RESET', 'CONFIRMATION', 'NEW_EMAIL'];

const sealed = ({ settings }: Scope, address: string) =>
  `${sealOf(settings.JWT_SECRET, 'erased mail', address)}@deleted.invalid`;

/** Erases the link mail that `where` finds, all of which went to one of `addresses`. */
export function eraseLinkMail(
  scope: Scope,
  addresses: string[],
  where: SQL | undefined,
): Statement[] {
  const { db, now } = scope;
  const seals = addresses.map((address) => ({ address, seal: sealed(scope, address) }));
  const isTheirs = and(where, inArray(outbox.about, LINK_MAIL));
  const stillCounts = and(isNotNull(outbox.sentAt), gt(outbox.countsUntil, now));
  const seal = sql`(select ${entry('seal')} from ${entriesOf(seals)} where ${entry('address')} = ${outbox.recipient})`;
  return [
    db.delete(outbox).where(and(isTheirs, sql`${stillCounts} is not true`)),
    db.update(outbox).set({ recipient: seal, body: '', linkUrl: null }).where(isTheirs),
  ];
}

/** Goes before a new link is mailed to an address, so that erased mail counts against its cap again. */
export const recountErasedMail = (scope: Scope, address: string): Statement =>
  scope.db
    .update(outbox)
    .set({ recipient: address })
    .where(and(eq(outbox.recipient, sealed(scope, address)), gt(outbox.countsUntil, scope.now)));
