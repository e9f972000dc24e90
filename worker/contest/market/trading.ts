import { and, eq, not, or, sql } from 'drizzle-orm';
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import { contests, holdings, teams, trades } from '../../../drizzle/contests.ts';
import type { MarketMode } from '../../../drizzle/vocabulary.ts';
import { signedIn, takesTickets, type SignedIn } from '../../accounts/viewer.ts';
import { takeUpRegistration } from '../../events/registrations/holders.ts';
import { updateScreens } from '../../events/screens.ts';
import { keyOf } from '../../events/viewed-event.ts';
import { inBackground } from '../../platform/background/jobs.ts';
import { commit } from '../../platform/database/commit.ts';
import { guard, type Guard } from '../../platform/database/guards.ts';
import { conflict, forbidden, notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { optionalText } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { contestIs, guardHasPlace, readContest, requirePlace } from '../contest.ts';
import { LONGEST_COMMENT } from '../judging/scoring.ts';
import { guardTeamCompeting, hasBeenOnTeam, TEAM, type TeamPath } from '../teams/team.ts';
import { requireMarket, selectListings, toMarket, tradeAnswer } from './market.ts';
import { costOf, priceAt, priceOf } from './prices.ts';

const MOST_TRADES_A_PERSON = 1000;

interface Order {
  mode: MarketMode;
  shares: number;
  /** Only for an investment. */
  amount?: number;
  limit?: number | null;
  comment?: string | null;
}

export const tradingRoutes = new Hono<Scoped>()
  .post(
    `${TEAM}/investments`,
    describe('Back a team with play money, where the market is FUNDING', { 201: tradeAnswer }),
    takesTickets,
    signedIn,
    jsonBody(
      z.object({
        amount: z.int().min(1).max(1_000_000_000),
        comment: optionalText(LONGEST_COMMENT),
      }),
    ),
    async (c) => {
      const order = { mode: 'FUNDING', shares: 0, ...c.req.valid('json') } as const;
      return c.json(await place(c, c.req.param(), order), 201);
    },
  )
  .post(
    `${TEAM}/trades`,
    describe('Buy or sell shares with play money, where the market is EXCHANGE', {
      201: tradeAnswer,
    }),
    takesTickets,
    signedIn,
    jsonBody(
      z.object({
        shares: z
          .int()
          .min(-1_000_000)
          .max(1_000_000)
          .refine(Boolean, 'must not be 0')
          .describe('Negative to sell'),
        limit: z
          .number()
          .min(0)
          .nullish()
          .describe('A purchase is refused if the price is above this, and a sale if it is below'),
      }),
    ),
    async (c) => {
      const { shares, limit } = c.req.valid('json');
      return c.json(await place(c, c.req.param(), { mode: 'EXCHANGE', shares, limit }), 201);
    },
  );

async function place(c: Context<SignedIn>, path: TeamPath, order: Order) {
  const { db, now } = c.env;
  const { teamId } = path;
  const { mode, shares, amount, limit = null, comment } = order;
  const isTeam = eq(teams.id, teamId);
  const [event, contest, [team]] = await readContest(
    c,
    path,
    db
      .select({ name: teams.name })
      .from(teams)
      .where(and(isTeam, eq(teams.eventKey, keyOf(path)))),
  );
  const market = requireMarket(contest);
  const registrationId = requirePlace(event, 'use its market');
  if (!team) throw notFound('That team');
  if (market.mode !== mode)
    throw conflict(
      'WRONG_MARKET',
      `This market takes ${mode === 'FUNDING' ? 'trades of shares' : 'investments'}.`,
    );
  if (market.needsCheckIn && event.ownRegistration?.status !== 'CHECKED_IN')
    throw forbidden('Check in at the door to use this market.', 'NOT_CHECKED_IN');

  const id = newId(now);
  const held = sql`(select ${teams.shares} from ${teams} where ${isTeam})`;
  // Worked out inside the batch, so that trades made at once each pay their own price.
  const cost = amount ?? costOf(sql`${shares}`, held);
  const paid = sql<number>`(select ${trades.cost} from ${trades} where ${trades.id} = ${id})`;
  const isOwn = eq(holdings.registrationId, registrationId);
  const isHolding = and(isOwn, eq(holdings.teamId, teamId));
  const spent = sql`(select total(${holdings.spent}) from ${holdings} where ${isOwn})`;
  const guards: Guard[] = [
    guardHasPlace(registrationId),
    guard('not_own_team', not(hasBeenOnTeam(registrationId, teamId)), () =>
      forbidden('Nobody backs a team that they are in, or have been in.', 'OWN_TEAM'),
    ),
    guard(
      'market_open',
      not(
        contestIs(
          event.key,
          or(eq(contests.isMarketOpen, false), sql`${contests.market} ->> 'mode' is not ${mode}`),
        ),
      ),
      () => conflict('MARKET_CLOSED', 'The market is closed.'),
    ),
    shares < 0
      ? guard(
          'holds_shares',
          sql`(select total(${holdings.shares}) from ${holdings} where ${isHolding}) >= ${-shares}`,
          () => conflict('TOO_FEW_SHARES', `You do not hold that many shares in ${team.name}.`),
        )
      : guardTeamCompeting(teamId),
    guard(
      'within_price_limit',
      sql`((${priceOf(held)} - ${limit}) * ${shares} > 0) is not true`,
      () => conflict('PRICE_MOVED', `The price of ${team.name} has moved. Nothing was traded.`),
    ),
    guard(
      'within_purse',
      not(contestIs(event.key, sql`${spent} + ${cost} > ${contests.market} ->> 'purse'`)),
      () => conflict('PURSE_TOO_SMALL', 'That is more than is left in your purse.'),
    ),
    guard(
      'within_most_trades',
      sql`${db.$count(trades, eq(trades.registrationId, registrationId))} < ${MOST_TRADES_A_PERSON}`,
      () =>
        conflict(
          'TOO_MANY_TRADES',
          `Each guest can trade ${MOST_TRADES_A_PERSON.toLocaleString('en')} times.`,
        ),
    ),
  ];
  const listed = await commit(
    c.env,
    [
      ...guards,
      takeUpRegistration(db, event.key, c.var.viewer),
      db.insert(trades).values({
        id,
        eventKey: event.key,
        teamId,
        registrationId,
        shares,
        cost,
        comment,
        createdAt: now,
      }),
      db
        .insert(holdings)
        .values({ registrationId, teamId, shares: 0, spent: 0 })
        .onConflictDoNothing(),
      db
        .update(holdings)
        .set({
          shares: sql`${holdings.shares} + ${shares}`,
          spent: sql`${holdings.spent} + ${paid}`,
        })
        .where(isHolding),
      db
        .update(teams)
        .set({ shares: sql`${teams.shares} + ${shares}`, raised: sql`${teams.raised} + ${paid}` })
        .where(isTeam),
    ],
    selectListings(db, event.key, registrationId),
  );
  inBackground(c, [updateScreens(event.key)]);
  const heldAfter = listed.find((each) => each.id === teamId)?.held ?? 0;
  return {
    ...toMarket(event, contest, listed),
    cost: amount ?? (shares * (priceAt(heldAfter - shares) + priceAt(heldAfter))) / 2,
  };
}
