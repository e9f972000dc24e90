import { and, eq, isNotNull } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { scores, teamMembers, trades } from '../../../drizzle/contests.ts';
import { PODIUM } from '../../../drizzle/vocabulary.ts';
import { allow, anyone, takesTickets } from '../../accounts/viewer.ts';
import { eventShape, toEvent } from '../../events/event.ts';
import { EVENT } from '../../events/organising.ts';
import { keyOf } from '../../events/viewed-event.ts';
import { commit } from '../../platform/database/commit.ts';
import { conflict, forbidden } from '../../platform/errors.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { contestShape, readContest, scoreShape, toContest, type ContestRow } from '../contest.ts';
import {
  isOwnTeam,
  readTeam,
  selectTeams,
  TEAM,
  teamAnswer,
  teamShape,
  toTeam,
  type TeamRow,
} from './team.ts';

const MOST_COMMENTS = 500;

const feedbackShape = z.object({
  judges: z.array(scoreShape.omit({ teamId: true })).describe('Unnamed'),
  backers: z.array(z.object({ amount: z.int(), comment: z.string().nullable() })),
});

export const teamReadingRoutes = new Hono<Scoped>()
  .get(
    `${EVENT}/teams`,
    describe('List the teams in the running order', {
      200: z.object({ event: eventShape, contest: contestShape, teams: z.array(teamShape) }),
    }),
    takesTickets,
    anyone,
    async (c) => {
      const name = c.req.param();
      const [event, contest, found] = await readContest(
        c,
        name,
        selectTeams(c.env.db, keyOf(name)),
      );
      return c.json({
        event: toEvent(event, c.env.now),
        contest: toContest(contest),
        teams: found.map((team) => toTeam(event, team)),
      });
    },
  )
  .get(
    TEAM,
    describe("Read a team's project page", {
      200: teamAnswer.extend({
        event: eventShape,
        contest: contestShape,
        members: z
          .array(z.object({ registrationId: z.string(), name: z.string() }))
          .nullable()
          .describe('For organisers'),
        feedback: feedbackShape
          .nullable()
          .describe('For organisers, and for its members once the results are published'),
        isOnCard: z
          .boolean()
          .nullable()
          .describe("Whether its prize is on the viewer's guild card. Null if it cannot be"),
      }),
    }),
    takesTickets,
    anyone,
    async (c) => {
      const [{ db, now }, { visitor }] = [c.env, c.var];
      const path = c.req.param();
      const [event, contest, row, judged, backers] = await readTeam(
        c,
        path,
        db
          .select({ round: scores.round, scores: scores.marks, comment: scores.comment })
          .from(scores)
          .where(eq(scores.teamId, path.teamId))
          // Sorted by the marks, so that the order does not identify a judge.
          .orderBy(scores.round, scores.marks),
        db
          .select({ amount: trades.cost, comment: trades.comment })
          .from(trades)
          .where(and(eq(trades.teamId, path.teamId), isNotNull(trades.comment)))
          .limit(MOST_COMMENTS),
      );
      const team = toTeam(event, row);
      const organises = event.powers.includes('edit');
      const readsFeedback = team.isOwn ? contest.isPublished : organises;
      return c.json({
        event: toEvent(event, now),
        contest: toContest(contest),
        team,
        members: organises
          ? row.members.map(({ id, name }) => ({ registrationId: id, name }))
          : null,
        feedback: readsFeedback ? { judges: judged, backers } : null,
        isOnCard:
          visitor?.role === 'ADVENTURER' && team.isOwn && hasWon(contest, row)
            ? row.members.some(({ cardOf }) => cardOf === visitor.id)
            : null,
      });
    },
  )
  .put(
    `${TEAM}/card`,
    describe("Put a team's prize on one's guild card, or take it off", { 200: messageAnswer }),
    allow('ADVENTURER'),
    jsonBody(z.object({ shown: z.boolean() })),
    async (c) => {
      const { viewer } = c.var;
      const { shown } = c.req.valid('json');
      const [event, contest, team] = await readTeam(c, c.req.param());
      if (!isOwnTeam(event, team)) throw forbidden('You are not in this team.');
      if (shown && !hasWon(contest, team))
        throw conflict('NO_PRIZE', 'This team has no published prize.');
      await commit(c.env, [
        c.env.db
          .update(teamMembers)
          .set({ cardOf: shown ? viewer.id : null })
          .where(eq(teamMembers.registrationId, event.ownRegistration?.id ?? '')),
      ]);
      return c.json({ message: `The prize is ${shown ? 'on' : 'off'} your guild card.` });
    },
  );

const hasWon = ({ isPublished }: ContestRow, { place, prize }: TeamRow) =>
  isPublished && (prize !== null || (place !== null && place <= PODIUM));
