import { sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { endpointDeliveries, endpoints } from '../../../drizzle/endpoints.ts';
import type { EndpointEvent } from '../../../drizzle/vocabulary.ts';
import { startsErrand, type Statement } from '../database/commit.ts';
import { insertFrom } from '../database/bulk.ts';
import { freshId } from '../ids.ts';
import { dueNow } from './outbox.ts';
import type { Scope } from '../scope.ts';

interface Event {
  type: EndpointEvent | 'ping';
  /** The fields of the body's `data`, which worker/endpoints/events.ts describes. */
  data: Record<string, SQLWrapper>;
  /** A FROM clause with its WHERE. Each row that it finds inside the batch is one event. */
  rows: SQL;
  userId?: SQLWrapper;
}

/** Writes an event to the outbox of each endpoint that wants it, as part of the batch that causes it. */
export function queueWebhooks(
  scope: Scope,
  { type, data, rows, userId }: Event,
  isWanted = sql`${type} in (select value from json_each(${endpoints.events}))`,
): Statement {
  const fields = Object.entries(data).map(([name, value]) => sql`${name}, ${value}`);
  const insert = insertFrom(
    scope.db,
    endpointDeliveries,
    {
      ...dueNow(scope),
      endpointId: endpoints.id,
      messageId: sql`'msg_' || ${freshId}`,
      type,
      data: sql`json_object(${sql.join(fields, sql`, `)})`,
      userId,
    },
    sql`${endpoints} cross join ${rows} and ${isWanted}`,
  );
  const isRunning = sql`(select not is_paused from ${endpoints} where ${endpoints}.id = endpoint_id)`;
  return startsErrand('webhooks', insert.returning({ isRunning }));
}
