import { and, eq, lt } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { connections } from '../../../drizzle/companion.ts';
import { signedIn, takesTickets } from '../../accounts/viewer.ts';
import { eventNameFields } from '../../events/details/details.ts';
import { eventShape, toEvent } from '../../events/event.ts';
import { keyOf, nameIn, readEvent } from '../../events/viewed-event.ts';
import { commit } from '../../platform/database/commit.ts';
import { notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { nextCursorShape, pageQuery, pastCursor, toPage } from '../../platform/http/paging.ts';
import { blankable, identifier, text } from '../../platform/input/fields.ts';
import { jsonBody, parseOrRefuse, queryString } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { CSV, csvDownload, inChunks, type Cells } from '../../platform/sheets/csv-out.ts';
import {
  connectionShape,
  selectConnections,
  toConnection,
  type Connection,
  type ConnectionRow,
} from './connection.ts';

const LONGEST_NOTE = 2000;

const COLUMNS: Record<string, (met: Connection) => Cells[number] | undefined> = {
  Name: (met) => met.name,
  Company: (met) => met.companyName,
  Headline: (met) => met.headline,
  Major: (met) => met.major,
  Year: (met) => met.year,
  Skills: (met) => met.skills?.join(', '),
  Links: (met) => met.links?.join('\n'),
  Note: (met) => met.note,
  'Met at': (met) => met.createdAt,
};

export const journalRoutes = new Hono<Scoped>()
  .get(
    '/interactions/journal',
    describe('List the people whom one met at an event, or at any, newest first', {
      200: z.object({
        event: eventShape.optional().describe('Whenever one was named'),
        connections: z.array(connectionShape),
        nextCursor: nextCursorShape,
      }),
    }),
    takesTickets,
    signedIn,
    queryString(
      pageQuery.extend({
        ...eventNameFields.partial().shape,
        id: blankable(identifier).describe('Only this connection'),
      }),
    ),
    async (c) => {
      const [{ db, now }, { viewer }] = [c.env, c.var];
      const { id, limit, cursor, ...named } = c.req.valid('query');
      const page = { limit, cursor };
      const name = Object.keys(named).length > 0 && nameIn(parseOrRefuse(eventNameFields, named));
      const read = selectConnections(
        db,
        viewer.id,
        and(
          name ? eq(connections.eventKey, keyOf(name)) : undefined,
          id ? eq(connections.id, id) : undefined,
          pastCursor(connections.number, page),
        ),
      ).limit(limit + 1);
      const [event, found] = name ? await readEvent(c, name, read) : [undefined, await read];
      const { rows, nextCursor } = toPage(found, page, ({ number }) => number);
      return c.json({
        event: event && toEvent(event, now),
        connections: rows.map(toConnection),
        nextCursor,
      });
    },
  )
  .get(
    '/interactions/journal.csv',
    describe('The same, as a spreadsheet', { 200: CSV }),
    takesTickets,
    signedIn,
    queryString(eventNameFields),
    async (c) => {
      const [{ db }, { viewer }] = [c.env, c.var];
      const [event] = await readEvent(c, nameIn(c.req.valid('query')));
      const rows = inChunks<ConnectionRow>(
        (limit, last) =>
          selectConnections(
            db,
            viewer.id,
            and(eq(connections.eventKey, event.key), last && lt(connections.number, last.number)),
          ).limit(limit),
        (row) => {
          const met = toConnection(row);
          return Object.values(COLUMNS).map((cellOf) => cellOf(met) ?? null);
        },
      );
      return csvDownload(c, `${event.slug}-${event.year}-journal`, [Object.keys(COLUMNS)], rows);
    },
  )
  .patch(
    '/interactions/:id',
    describe("Write one's private note on a connection", {
      200: z.object({ connection: connectionShape }),
    }),
    takesTickets,
    signedIn,
    jsonBody(z.object({ note: text(LONGEST_NOTE, 0).nullable() })),
    async (c) => {
      const [{ db }, { viewer }] = [c.env, c.var];
      const { note } = c.req.valid('json');
      const isIt = eq(connections.id, c.req.param('id'));
      const write = db
        .update(connections)
        .set({ note: note === '' ? null : note })
        .where(and(isIt, eq(connections.userId, viewer.id)));
      const [row] = await commit(c.env, [write], selectConnections(db, viewer.id, isIt));
      if (!row) throw notFound('That connection');
      return c.json({ connection: toConnection(row) });
    },
  );
