import { and, desc, eq, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { holdings, teams } from '../../../drizzle/contests.ts';
import type { Market } from '../../../drizzle/documents.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { MARKET_MODES } from '../../../drizzle/vocabulary.ts';
import { anyone, takesTickets } from '../../accounts/viewer.ts';
import { eventShape, toEvent } from '../../events/event.ts';
import { EVENT } from '../../events/organising.ts';
import { hasPlace, isConfirmed, isUnnamed } from '../../events/registrations/holders.ts';
import { keyOf, type ViewedEvent } from '../../events/viewed-event.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { isCompeting, readContest, registrationIdOf, type ContestRow } from '../contest.ts';
import { hasBeenOnTeam } from '../teams/team.ts';
import { costOf, priceAt } from './prices.ts';

const TRADERS_SHOWN = 10;

const traderShape = z.object({
  name: z.string(),
  holdings: z.int().describe('What their shares would sell for now'),
  worth: z.int().describe('That, and their purse'),
});

const marketShape = z.object({
  mode: z.enum(MARKET_MODES),
  isOpen: z.boolean(),
  purse: z.int().describe('What the viewer has left. Zero without a place'),
  teams: z
    .array(
      z.object({
        id: z.string(),
        name: z.string(),
        raised: z.int(),
        price: z.int().nullable().describe('On an exchange'),
        shares: z.int().describe("The viewer's, as are the next three"),
        spent: z.int(),
        value: z.int().describe('What those shares would sell for now'),
        isOwn: z.boolean().describe('They are in it, or have been'),
        isWithdrawn: z.boolean(),
      }),
    )
    .describe('Most raised first'),
});

export type MarketView = z.infer<typeof marketShape>;

export const tradeAnswer = marketShape.extend({ cost: z.int().describe('Negative for a sale') });

export const marketRoutes = new Hono<Scoped>().get(
  `${EVENT}/market`,
  describe("Read the audience's market, which is in play money", {
    200: marketShape.extend({
      event: eventShape,
      traders: z.array(traderShape).describe(`The best ${TRADERS_SHOWN} on an exchange`),
    }),
  }),
  takesTickets,
  anyone,
  async (c) => {
    const [{ db, now }, { visitor }] = [c.env, c.var];
    const name = c.req.param();
    const key = keyOf(name);
    const [event, contest, listed, traders] = await readContest(
      c,
      name,
      selectListings(db, key, registrationIdOf(key, visitor)),
      selectTraders(db, key),
    );
    return c.json({
      ...toMarket(event, contest, listed),
      event: toEvent(event, now),
      traders: toTraders(requireMarket(contest), traders),
    });
  },
);

export function requireMarket({ market }: ContestRow): Market {
  if (!market) throw notFound("This event's market");
  return market;
}

const saleValue = sql<number>`coalesce(-${costOf(sql`(-${holdings.shares})`, teams.shares)}, 0)`;

/** Every team, with one registration's holding in it. */
export const selectListings = (
  db: Database,
  eventKey: string | SQL,
  registrationId: string | SQL,
) =>
  db
    .select({
      id: teams.id,
      name: teams.name,
      raised: teams.raised,
      held: teams.shares,
      shares: sql<number>`coalesce(${holdings.shares}, 0)`,
      spent: sql<number>`coalesce(${holdings.spent}, 0)`,
      value: saleValue,
      isOwn: sql`${hasBeenOnTeam(registrationId, teams.id)}`.mapWith(Boolean),
      isWithdrawn: sql`not ${isCompeting}`.mapWith(Boolean),
    })
    .from(teams)
    .leftJoin(
      holdings,
      and(eq(holdings.teamId, teams.id), eq(holdings.registrationId, registrationId)),
    )
    .where(eq(teams.eventKey, eventKey))
    .orderBy(desc(teams.raised), teams.id);

export function toMarket(
  event: ViewedEvent,
  contest: ContestRow,
  listed: Awaited<ReturnType<typeof selectListings>>,
): MarketView {
  const { mode, purse } = requireMarket(contest);
  const hasPurse = hasPlace(event.ownRegistration);
  return {
    mode,
    isOpen: contest.isMarketOpen && !event.cancelledAt,
    purse: hasPurse ? listed.reduce((left, { spent }) => left - spent, purse) : 0,
    teams: listed
      .filter(({ isWithdrawn, held }) => !isWithdrawn || held > 0)
      .map(({ held, ...team }) => ({ ...team, price: mode === 'EXCHANGE' ? priceAt(held) : null })),
  };
}

/** The projector is public, so anyone who keeps their name off the wall is anonymous here too. */
export function selectTraders(db: Database, eventKey: string | SQL) {
  const gain = sql<number>`sum(${saleValue} - ${holdings.spent})`;
  return db
    .select({
      name: sql<string>`iif(${isUnnamed}, 'Anonymous', ${registrations.name})`,
      holdings: sql<number>`sum(${saleValue})`,
      gain,
    })
    .from(teams)
    .innerJoin(holdings, eq(holdings.teamId, teams.id))
    .innerJoin(registrations, eq(registrations.id, holdings.registrationId))
    .where(and(eq(teams.eventKey, eventKey), isConfirmed))
    .groupBy(holdings.registrationId)
    .orderBy(desc(gain), holdings.registrationId)
    .limit(TRADERS_SHOWN);
}

export const toTraders = (
  { mode, purse }: Market,
  rows: Awaited<ReturnType<typeof selectTraders>>,
) =>
  mode === 'EXCHANGE'
    ? rows.map(({ gain, ...trader }) => ({ ...trader, worth: purse + gain }))
    : [];
