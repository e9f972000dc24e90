import { and, eq, isNull, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { outbox, unsubscribes } from '../../../drizzle/platform.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import { invalidField, notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { blankable, text } from '../../platform/input/fields.ts';
import { queryString } from '../../platform/input/validation.ts';
import { ALL_UNSOLICITED, hasTurnedOff } from '../../platform/mail/gate.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { isSameSecret, sealOf } from '../../platform/secrets.ts';

const subscriptionsAnswer = z.object({
  email: z.string(),
  lists: z
    .array(z.object({ list: z.string(), isOff: z.boolean() }))
    .describe(
      'Those that the mail was on: a topic, the page of one event or company, or `UNSOLICITED`',
    ),
});
const whichList = queryString(
  z.object({ list: blankable(text(200)).describe("One of the mail's lists. Left out, the first") }),
);

/** The key is a signed address and its lists, so it needs no account and no row, and never expires. */
export function unsubscribeKeyOf(
  { settings }: Scope,
  address: string,
  lists: string[],
): string | null {
  if (lists.length === 0) return null;
  const named = Buffer.from([address, ...lists].join(' ')).toString('base64url');
  return sealOf(settings.JWT_SECRET, 'unsubscribe', named).slice(0, SEAL_LENGTH) + named;
}

const SEAL_LENGTH = 22;

export const unsubscribeRoutes = new Hono<Scoped>()
  .get(
    '/unsubscribe/:key',
    describe('Send a browser to the page that unsubscribes', { 302: null }),
    (c) => c.redirect(`/unsubscribe/${encodeURIComponent(c.req.param('key'))}`),
  )
  .get(
    '/unsubscribe/:key/lists',
    describe("What a mail's unsubscribe key can turn off", { 200: subscriptionsAnswer }),
    async (c) => c.json(await showListsAfter(c.env, open(c.env, c.req.param('key')), [])),
  )
  .post(
    '/unsubscribe/:key',
    describe('Turn mail off, in one click and with no account (RFC 8058)', {
      200: subscriptionsAnswer,
    }),
    whichList,
    async (c) => {
      const { db, now } = c.env;
      const key = open(c.env, c.req.param('key'), c.req.valid('query').list);
      const { address, list } = key;
      const isOnList = sql`${list} in (${outbox.topic}, iif(${outbox.isUnsolicited}, ${outbox.about}, null), iif(${outbox.isUnsolicited}, ${ALL_UNSOLICITED}, null))`;
      return c.json(
        await showListsAfter(c.env, key, [
          db.insert(unsubscribes).values({ address, list, createdAt: now }).onConflictDoNothing(),
          db
            .delete(outbox)
            .where(and(eq(outbox.recipient, address), isNull(outbox.sentAt), isOnList)),
        ]),
      );
    },
  )
  .delete(
    '/unsubscribe/:key',
    describe('Turn that mail on again', { 200: subscriptionsAnswer }),
    whichList,
    async (c) => {
      const { db } = c.env;
      const key = open(c.env, c.req.param('key'), c.req.valid('query').list);
      const { address, list } = key;
      const others = sql`(select json_group_array(value) from json_each(${users.mutedMail}) where value != ${list})`;
      return c.json(
        await showListsAfter(c.env, key, [
          db
            .delete(unsubscribes)
            .where(and(eq(unsubscribes.address, address), eq(unsubscribes.list, list))),
          db.update(users).set({ mutedMail: others }).where(eq(users.email, address)),
        ]),
      );
    },
  );

function open(scope: Scope, key: string, chosen?: string) {
  const [address = '', ...lists] = Buffer.from(key.slice(SEAL_LENGTH), 'base64url')
    .toString()
    .split(' ');
  const list = chosen ?? lists[0];
  if (!list || !isSameSecret(key, unsubscribeKeyOf(scope, address, lists) ?? ''))
    throw notFound('That unsubscribe link');
  if (!lists.includes(list)) throw invalidField('list', `must be one of ${lists.join(', ')}`);
  return { address, lists, list };
}

async function showListsAfter(
  scope: Scope,
  { address, lists }: ReturnType<typeof open>,
  writes: Statement[],
) {
  const states = scope.db
    .select({
      list: sql<string>`named.value`,
      isOff: sql`${hasTurnedOff(address, [sql`named.value`])}`.mapWith(Boolean),
    })
    .from(sql`json_each(${JSON.stringify(lists)}) as named`);
  return { email: address, lists: await commit(scope, writes, states) };
}
