import { and, eq, sql } from 'drizzle-orm';
import { Hono, type Context, type Next } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { questProgress } from '../../../drizzle/companion.ts';
import { events } from '../../../drizzle/events.ts';
import { companyName } from '../../accounts/new-account.ts';
import { anyone, signedIn, takesTickets, type Anyone } from '../../accounts/viewer.ts';
import { requireNotCancelled } from '../../events/organising.ts';
import { requirePower } from '../../events/permissions.ts';
import { keyOf, readEvent, visibleTo, type EventName } from '../../events/viewed-event.ts';
import { selectIfAny } from '../../platform/database/bulk.ts';
import { commit, retryOnRace } from '../../platform/database/commit.ts';
import { forbidden, notFound, Refusal } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { isId } from '../../platform/ids.ts';
import { blankable, choice, identifier, mended } from '../../platform/input/fields.ts';
import { parseOrRefuse, unparsedBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { addressAtEvents } from '../attendance.ts';
import { lockQuests, questsIn, selectQuestList } from './event-quests.ts';
import { advance, progressShape, selectProgress, toProgress, type Encounter } from './progress.ts';

// Existing clients call these three routes, so their paths, shapes and two error messages must not
// change.

const progressAnswer = z.object({ quests: progressShape });

const reportType = z.object({ type: choice(['connection', 'company']) });
const connectionArgument = z
  .object({ recommended: z.boolean().nullish(), profileId: blankable(identifier) })
  .nullish();
const companyArgument = mended(
  (given) => (typeof given === 'string' ? { company: given } : given),
  z.object({ company: companyName }),
);
const report = reportType.extend({
  argument: z
    .union([connectionArgument, z.object({ company: companyName }), companyName])
    .optional(),
});

const missingParameters = () =>
  new Refusal(400, 'INVALID', 'missing path parameters', {
    issues: [{ path: 'year', message: 'year must be four digits' }],
  });

export const progressRoutes = new Hono<Scoped>()
  .get(
    '/quests/event/:eventId/:year',
    describe("List everyone's progress at an event", {
      200: z.object({
        quests: z.array(
          z.object({ userId: z.string().describe('Their address'), quests: progressShape }),
        ),
      }),
    }),
    signedIn,
    async (c) => {
      const { db } = c.env;
      const name = nameInPath(c.req.param());
      const [event, list, rows] = await readEvent(
        c,
        name,
        selectQuestList(db, keyOf(name)),
        db
          .select({ email: addressAtEvents, row: questProgress })
          .from(questProgress)
          .innerJoin(users, eq(users.id, questProgress.userId))
          .where(eq(questProgress.eventKey, keyOf(name))),
      );
      requirePower(event, 'attendees');
      const quests = [...Map.groupBy(rows, ({ email }) => email)].map(([userId, own]) => ({
        userId,
        quests: toProgress(
          questsIn(list),
          own.map(({ row }) => row),
        ),
      }));
      return c.json({ quests });
    },
  )
  .get(
    '/quests/:eventId/:year',
    describe("Read one's progress at an event", { 200: progressAnswer }),
    takesTickets,
    signedIn,
    async (c) => {
      const [{ db }, { viewer }] = [c.env, c.var];
      const name = nameInPath(c.req.param());
      const [, list, rows] = await readEvent(
        c,
        name,
        selectQuestList(db, keyOf(name)),
        selectProgress(db, keyOf(name), viewer.id),
      );
      return c.json({ quests: toProgress(questsIn(list), rows) });
    },
  )
  .patch(
    '/quests/:eventId/:year',
    describe('Report a connection or a company talk', { 200: progressAnswer }),
    takesTickets,
    signedIn,
    unparsedBody(report),
    async (c) => {
      const [{ db }, { viewer }] = [c.env, c.var];
      const name = nameInPath(c.req.param());
      const encounter = encounterIn(c.req.valid('json'));
      const progress = await retryOnRace(async () => {
        const [event, list] = await readEvent(c, name, selectQuestList(db, keyOf(name)));
        requireNotCancelled(event);
        if (event.verifiedProgressOnly)
          throw forbidden('At this event only a scan counts.', 'VERIFIED_PROGRESS_ONLY');
        const quests = questsIn(list);
        const writes = [
          ...lockQuests(db, event.key, quests),
          ...advance(c.env, { eventKey: event.key, userId: viewer.id, quests }, encounter),
        ];
        return toProgress(
          quests,
          await commit(c.env, writes, selectProgress(db, event.key, viewer.id)),
        );
      });
      return c.json({ quests: progress });
    },
  );

/**
 * Mounted before the guild's `/quests/:id`. Refuses an event's slug with no year, and passes on
 * anything else.
 */
export const yearlessRoutes = new Hono<Scoped>().use('/quests/:id', anyone, refuseSlug);

async function refuseSlug(c: Context<Anyone>, next: Next): Promise<void> {
  const slug = (c.req.param('id') ?? '').toLowerCase();
  if (c.var.visitor && !isId(slug) && ['GET', 'PATCH'].includes(c.req.method)) {
    const named = sql`${events} where ${and(eq(events.slug, slug), visibleTo(c.var.visitor))}`;
    const [event] = await selectIfAny(c.env.db, named);
    if (event) throw missingParameters();
  }
  await next();
}

function nameInPath({ eventId, year }: { eventId: string; year: string }): EventName {
  // The path names one of the guild's quests, with an action that this method does not have.
  if (isId(eventId)) throw notFound('That route');
  if (!/^\d{4}$/.test(year)) throw missingParameters();
  return { id: eventId, year };
}

function encounterIn(body: Record<string, unknown>): Encounter {
  if ([undefined, null, ''].some((absent) => body.type === absent)) {
    const message = 'Missing required field: type. It is connection or company.';
    throw new Refusal(400, 'INVALID', message, { issues: [{ path: 'type', message }] });
  }
  return parseOrRefuse(reportType, body).type === 'company'
    ? parseOrRefuse(z.object({ argument: companyArgument }), body).argument
    : {
        connection: parseOrRefuse(z.object({ argument: connectionArgument }), body).argument ?? {},
      };
}
