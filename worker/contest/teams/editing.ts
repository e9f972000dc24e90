import { and, eq, sql } from 'drizzle-orm';
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import { scores, teamEntries, teamMembers, teams, trades } from '../../../drizzle/contests.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { signedIn, takesTickets, type SignedIn } from '../../accounts/viewer.ts';
import { notifyGuests } from '../../events/messages/notifications.ts';
import { mayChange, requirePowerToChange } from '../../events/permissions.ts';
import { updateScreens } from '../../events/screens.ts';
import { inBackground } from '../../platform/background/jobs.ts';
import { commit } from '../../platform/database/commit.ts';
import { conflict, forbidden, notFound } from '../../platform/errors.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { IMAGE_RULE, imageUpload, replaceImage } from '../../platform/images/images.ts';
import { discardImage } from '../../platform/images/unused-images.ts';
import { clearable, oneLine, optionalText, webLink } from '../../platform/input/fields.ts';
import { fold } from '../../platform/input/search.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { guardNotPublished, isCompeting } from '../contest.ts';
import { guardUniqueTeamName, teamName } from './forming.ts';
import {
  freshJoinCode,
  isOwnTeam,
  readTeam,
  selectTeams,
  takeOffTeam,
  TEAM,
  teamAnswer,
  toTeam,
  type TeamPath,
} from './team.ts';

const LONGEST_PITCH = 2000;

export const teamEditingRoutes = new Hono<Scoped>()
  .patch(
    TEAM,
    describe("Change a team's project page, as a member or an organiser", { 200: teamAnswer }),
    takesTickets,
    signedIn,
    jsonBody(
      z.object({
        name: teamName.optional(),
        pitch: optionalText(LONGEST_PITCH),
        links: z.array(webLink).max(5).optional(),
        renewCode: z.boolean().optional(),
        prize: clearable(oneLine(80))
          .optional()
          .describe('For organisers: one of their own naming'),
      }),
    ),
    async (c) => {
      const { db } = c.env;
      const { event, contest, team } = await readToEdit(c, c.req.param());
      const { renewCode, ...given } = c.req.valid('json');
      if (given.prize !== undefined) requirePowerToChange(event, 'edit');
      if (
        given.name &&
        given.name !== team.name &&
        (contest.revealed > 0 || contest.isPublished) &&
        !mayChange(event, 'edit')
      )
        throw conflict(
          'RESULTS_PUBLISHED',
          'The winners are on show, so only an organiser can rename a team.',
        );
      const isIt = eq(teams.id, team.id);
      const set = {
        ...given,
        nameKey: given.name ? fold(given.name) : teams.nameKey,
        joinCode: renewCode ? freshJoinCode : undefined,
      };
      const [changed] = await commit(
        c.env,
        [db.update(teams).set(set).where(and(isIt, isCompeting)), guardUniqueTeamName],
        selectTeams(db, event.key, isIt),
      );
      if (!changed) throw notFound('That team');
      inBackground(c, [updateScreens(event.key)]);
      return c.json({ team: toTeam(event, changed) });
    },
  )
  .put(
    `${TEAM}/image`,
    describe(`Upload a team's image: ${IMAGE_RULE}`, { 200: teamAnswer }),
    takesTickets,
    signedIn,
    imageUpload,
    async (c) => c.json(await setImage(c, c.req.param(), c.req)),
  )
  .delete(
    `${TEAM}/image`,
    describe("Remove a team's image", { 200: teamAnswer }),
    takesTickets,
    signedIn,
    async (c) => c.json(await setImage(c, c.req.param(), null)),
  )
  .delete(
    TEAM,
    describe(
      'Remove a team, as an organiser. Investments in it go back, and shares in it can still be sold',
      { 200: messageAnswer },
    ),
    signedIn,
    async (c) => {
      const { db } = c.env;
      const [event, , team] = await readTeam(c, c.req.param());
      requirePowerToChange(event, 'edit');
      const isIt = eq(teams.id, team.id);
      const wasTraded = sql`exists (select 1 from ${trades} where ${trades.teamId} = ${team.id} and ${trades.shares} != 0)`;
      const itsMembers = sql`${registrations.id} in (select ${teamMembers.registrationId} from ${teamMembers} where ${teamMembers.teamId} = ${team.id})`;
      await commit(c.env, [
        guardNotPublished(event.key),
        ...notifyGuests(c.env, event, itsMembers, {
          kind: 'TEAM_REMOVED',
          text: `The organisers of ${event.name} have taken your team out of the contest.`,
        }),
        ...[teamMembers, teamEntries, scores].map((table) =>
          db.delete(table).where(eq(table.teamId, team.id)),
        ),
        db
          .update(teams)
          .set({ name: 'Withdrawn team', nameKey: null, pitch: null, links: [], imageKey: null })
          .where(isIt),
        db.delete(teams).where(and(isIt, sql`not ${wasTraded}`)),
      ]);
      await discardImage(c.env, team.imageKey);
      inBackground(c, [updateScreens(event.key)]);
      return c.json({ message: `${team.name} is out of the contest, and its members are told.` });
    },
  )
  .delete(
    `${TEAM}/members/:registrationId`,
    describe('Take someone out of a team, as an organiser. The team gets a new code', {
      200: messageAnswer,
    }),
    signedIn,
    async (c) => {
      const { db } = c.env;
      const [event, , team] = await readTeam(c, c.req.param());
      requirePowerToChange(event, 'edit');
      const member = team.members.find(({ id }) => id === c.req.param('registrationId'));
      if (!member) throw notFound('That member');
      await commit(c.env, [
        ...takeOffTeam(c.env, member.id, team.id),
        db.update(teams).set({ joinCode: freshJoinCode }).where(eq(teams.id, team.id)),
        ...notifyGuests(c.env, event, eq(registrations.id, member.id), {
          kind: 'TEAM_MEMBER_REMOVED',
          text: `The organisers of ${event.name} have taken you out of your team.`,
        }),
      ]);
      return c.json({ message: `${member.name} is out of ${team.name}, which has a new code.` });
    },
  );

async function readToEdit(c: Context<SignedIn>, path: TeamPath) {
  const [event, contest, team] = await readTeam(c, path);
  if (!isOwnTeam(event, team)) {
    if (!event.powers.includes('edit'))
      throw forbidden("Only this team's members and the organisers can change it.");
    requirePowerToChange(event, 'edit');
  }
  return { event, contest, team };
}

async function setImage(c: Context<SignedIn>, path: TeamPath, request: Context['req'] | null) {
  const { db } = c.env;
  const { event, team } = await readToEdit(c, path);
  const isIt = and(eq(teams.id, team.id), isCompeting);
  const changed = await replaceImage(c.env, request, team.imageKey, async (imageKey) => {
    const previous = db.select({ imageKey: teams.imageKey }).from(teams).where(isIt);
    const [before] = await commit(
      c.env,
      [previous, db.update(teams).set({ imageKey }).where(isIt)],
      previous,
    );
    if (!before) throw notFound('That team');
    return { replaced: before.imageKey, result: toTeam(event, { ...team, imageKey }) };
  });
  inBackground(c, [updateScreens(event.key)]);
  return { team: changed };
}
