import { and, desc, eq, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { connections, profiles } from '../../../drizzle/companion.ts';
import { events } from '../../../drizzle/events.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { instant } from '../../platform/input/fields.ts';
import { partnerCompany } from '../attendance.ts';
import { cardShape, isPublic, profileColumns, toCard } from '../profiles/profile.ts';

export const connectionShape = cardShape
  .extend({
    id: z.string(),
    companyName: z.string().nullable().describe('Where they came as a partner'),
    event: z.object({ id: z.string(), year: z.int() }).describe('Where they were met'),
    hasPublicProfile: z.boolean(),
    note: z.string().nullable().describe('Private to the viewer'),
    createdAt: instant,
  })
  .meta({ id: 'Connection', description: 'The other person, and when they were met' });
export type Connection = z.infer<typeof connectionShape>;

/** One person's side of their connections, newest first. */
export const selectConnections = (db: Database, userId: string, where: SQL | undefined) =>
  db
    .select({
      id: connections.id,
      number: connections.number,
      note: connections.note,
      createdAt: connections.createdAt,
      companyName: partnerCompany(connections.eventKey),
      hasPublicProfile: isPublic,
      event: { id: events.slug, year: events.year },
      other: profileColumns,
    })
    .from(connections)
    .innerJoin(events, eq(events.key, connections.eventKey))
    .innerJoin(profiles, eq(profiles.userId, connections.otherId))
    .innerJoin(users, eq(users.id, connections.otherId))
    .where(and(eq(connections.userId, userId), where))
    .orderBy(desc(connections.number));

export type ConnectionRow = Awaited<ReturnType<typeof selectConnections>>[number];

export const toConnection = (row: ConnectionRow): Connection => ({
  ...toCard(row.other),
  event: row.event,
  id: row.id,
  companyName: row.companyName,
  hasPublicProfile: row.hasPublicProfile,
  note: row.note,
  createdAt: row.createdAt,
});
