import { and, desc, eq, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import { contests, teams, trades } from '../../drizzle/contests.ts';
import type { Scoreboard } from '../../drizzle/documents.ts';
import { anyone, takesTickets } from '../accounts/viewer.ts';
import { EVENT } from '../events/organising.ts';
import { openScreen } from '../events/screens.ts';
import type { Database } from '../platform/database/drizzle.ts';
import { describe } from '../platform/http/operation.ts';
import { imageUrlOf } from '../platform/images/images.ts';
import { shorten } from '../platform/input/fields.ts';
import type { Scoped } from '../platform/scope.ts';
import { contestIs, isCompeting, readContest, selectContest } from './contest.ts';
import { podiumOf, resultsOf, selectScores } from './judging/results.ts';
import { runningOrderOf } from './judging/running-order.ts';
import { selectTraders, toTraders } from './market/market.ts';
import { PRICE_STEP, priceAt } from './market/prices.ts';

const CHARTED_TRADES = 120;

export const scoreboardRoutes = new Hono<Scoped>().get(
  `${EVENT}/contest/live`,
  describe(
    'A WebSocket: {type: "scoreboard", …}, whole, whenever the stage, the market or the podium changes',
    { 101: null },
  ),
  takesTickets,
  anyone,
  async (c) => {
    const [event] = await readContest(c, c.req.param());
    return openScreen(c, event.key, 'scoreboard');
  },
);

/** What the projector shows, and so only what anyone may know. Undefined while the contest is off. */
export async function readScoreboard(
  db: Database,
  eventKey: string,
): Promise<Scoreboard | undefined> {
  const isRevealing = contestIs(eventKey, sql`${contests.revealed} > 0`);
  const [[contest], competing, latest, traders, given] = await Promise.all([
    selectContest(db, eventKey),
    db
      .select()
      .from(teams)
      .where(and(eq(teams.eventKey, eventKey), isCompeting))
      .orderBy(teams.id),
    db
      .select()
      .from(trades)
      .where(eq(trades.eventKey, eventKey))
      .orderBy(desc(trades.number))
      .limit(CHARTED_TRADES),
    selectTraders(db, eventKey),
    selectScores(db, sql`iif(${isRevealing}, ${eventKey}, null)`),
  ]);
  if (!contest?.enabled) return undefined;
  const { market, round, isRoundOpen, isMarketOpen, revealed } = contest;
  const { order, onStage, next } = runningOrderOf(contest, competing);
  const isExchange = market?.mode === 'EXCHANGE';
  const places = new Map(competing.map(({ id }, index) => [id, index]));
  return {
    type: 'scoreboard',
    round,
    isRoundOpen,
    teams: competing.map(({ id, name, shares, raised }) => ({
      id,
      name,
      level: isExchange ? priceAt(shares) : raised,
    })),
    order: order.flatMap(({ id }) => places.get(id) ?? []),
    onStage: onStage
      ? {
          id: onStage.id,
          name: onStage.name,
          pitch: shorten(onStage.pitch ?? '', 280),
          imageUrl: imageUrlOf(onStage.imageKey),
        }
      : null,
    next: next ? { id: next.id, name: next.name } : null,
    market: market && {
      mode: market.mode,
      isOpen: isMarketOpen,
      moves: latest.toReversed().flatMap(({ teamId, shares, cost }) => {
        const team = places.get(teamId);
        return team === undefined
          ? []
          : [[team, isExchange ? shares * PRICE_STEP : cost] as [number, number]];
      }),
      traders: toTraders(market, traders).slice(0, 5),
    },
    podium: revealed === 0 ? null : podiumOf(resultsOf(contest, competing, given), revealed),
  };
}
