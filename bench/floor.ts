import { desc, getTableColumns } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/d1';
import { Hono } from 'hono';
import { quests } from '../drizzle/quests.ts';

// Like the board, it leaves out the second copy of each description that only the index reads.
const columns = Object.fromEntries(
  Object.entries(getTableColumns(quests)).filter(([name]) => name !== 'searchText'),
);

/** The least that this platform can do: the newest 20 quests, by one query, with no sign-in. */
export default new Hono<{ Bindings: { DB: D1Database } }>().get('/', async (c) =>
  c.json({
    quests: await drizzle(c.env.DB).select(columns).from(quests).orderBy(desc(quests.id)).limit(20),
  }),
);
