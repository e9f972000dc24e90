import { and, eq, gt, sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { connections, profiles } from '../../../drizzle/companion.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { instant } from '../../platform/input/fields.ts';
import { sha256 } from '../../platform/secrets.ts';
import { selectProfiles, toCard, type ProfileRow } from '../profiles/profile.ts';

const nodeShape = z.object({
  id: z.string().describe('Opaque, and different at each event'),
  name: z.string(),
  anonymous: z.literal(true).optional(),
  avatar: z.string().optional(),
  major: z.string().optional(),
  year: z.union([z.string(), z.number()]).optional(),
});
type Node = z.infer<typeof nodeShape>;

export const graphShape = z.object({
  nodes: z.array(nodeShape),
  links: z.array(z.object({ source: z.string(), target: z.string(), createdAt: instant })),
});

export interface Meeting {
  number: number;
  from: Node;
  to: Node;
  createdAt: string;
}

/** An event's connections numbered above `after`, oldest first, and the profiles of the people in them. */
export function selectMeetings(db: Database, eventKey: string | SQL, after = 0) {
  const isNew = and(
    eq(connections.eventKey, eventKey),
    eq(connections.isScanner, true),
    gt(connections.number, after),
  );
  const { number, userId, otherId, createdAt } = connections;
  const people = sql`(select ${userId} from ${connections} where ${isNew} union select ${otherId} from ${connections} where ${isNew})`;
  return [
    db
      .select({ number, userId, otherId, createdAt })
      .from(connections)
      .where(isNew)
      .orderBy(number),
    selectProfiles(db, sql`${profiles.userId} in ${people}`),
  ] as const;
}

type Person = ProfileRow & { active: boolean };
type Rows = [Awaited<ReturnType<typeof selectMeetings>[0]>, Person[]];

export function toMeetings(eventKey: string, ...[rows, people]: Rows): Meeting[] {
  const nodes = new Map(people.map((person) => [person.userId, toNode(eventKey, person)]));
  return rows.flatMap(({ number, userId, otherId, createdAt }) => {
    const [from, to] = [nodes.get(userId), nodes.get(otherId)];
    return from && to ? [{ number, from, to, createdAt }] : [];
  });
}

function toNode(eventKey: string, person: Person): Node {
  const id = sha256(`${person.wallSecret} ${eventKey}`).slice(0, 16);
  if (!person.onWall || !person.active || person.hiddenReason !== null)
    return { id, name: 'Anonymous', anonymous: true };
  const { name, avatar, major, year } = toCard(person);
  return {
    id,
    name,
    avatar: avatar ?? undefined,
    major: major ?? undefined,
    year: year ?? undefined,
  };
}

export const toGraph = (meetings: Meeting[]): z.infer<typeof graphShape> => ({
  nodes: [...new Set(meetings.flatMap(({ from, to }) => [from, to]))],
  links: meetings.map(({ from, to, createdAt }) => ({ source: from.id, target: to.id, createdAt })),
});
