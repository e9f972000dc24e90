import { and, desc, eq, inArray, lte, not, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { quests } from '../../../drizzle/quests.ts';
import { RATERS, ratings } from '../../../drizzle/ratings.ts';
import { STAFF, type User } from '../../accounts/user.ts';
import { notify, paragraphs } from '../../notifications/notify.ts';
import { isAmong } from '../../platform/database/bulk.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guardConstraint } from '../../platform/database/guards.ts';
import { conflict, forbidden, notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { blankable, digits, instant, optionalText } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { after } from '../../platform/time.ts';
import { deadlineIn } from '../../platform/time-zones.ts';
import { withoutAnyMember } from '../core/anonymity.ts';
import { rolesOf, wrongState } from '../core/lifecycle/permissions.ts';
import { actingOn, type Situation } from '../core/lifecycle/situation.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { LONGEST, TIME_TO_RATE } from '../core/terms.ts';
import { questAnswer, toQuest } from '../core/viewing/quest.ts';
import type { ViewedQuest } from '../core/viewing/viewed-quest.ts';
import { viewerSideOf } from '../core/viewing/viewer-side.ts';

/** With fewer ratings than this, the average could be traced to their authors. */
const LEAST_FOR_AVERAGE = 3;
const MOST_IN_AVERAGE = 50;

export const ratingShape = z
  .object({
    side: z.enum(RATERS).describe('Who gave it'),
    stars: z.int(),
    comment: z.string().nullable(),
    mayPublish: z
      .boolean()
      .describe("Whether a client's comment may show on the party's guild cards"),
    isOwnSide: z.boolean(),
    createdAt: instant,
  })
  .meta({ id: 'Rating' });

export const companyRatingShape = z
  .object({ average: z.number(), count: z.int() })
  .nullable()
  .describe(
    `Of its latest ${MOST_IN_AVERAGE} ratings from parties, once it has ${LEAST_FOR_AVERAGE}. For members and staff`,
  );

const answers = { 200: questAnswer.extend({ rating: ratingShape }) };

type Row = typeof ratings.$inferSelect;

export const ratingRoutes = new Hono<Scoped>()
  .post(
    '/quests/:id/rating',
    describe('Rate the other side of a completed quest, once a side', answers),
    ...actingOn(),
    jsonBody(
      z.object({
        stars: digits(1, 5),
        comment: optionalText(LONGEST.ratingComment),
        mayPublish: blankable(z.boolean()),
      }),
    ),
    async (c) => {
      const { situation } = c.var;
      const { viewer, quest } = situation;
      const { stars, comment = null, mayPublish = false } = c.req.valid('json');
      const side = raterOf(viewer, quest);
      if (!side || !quest.companyId)
        throw forbidden("Only a quest's client and its party rate each other.");
      if (quest.status !== 'COMPLETED' || quest.isSplit) throw wrongState(quest);
      const row = {
        questId: quest.id,
        side,
        authorId: viewer.id,
        companyId: quest.companyId,
        stars,
        comment: comment && side === 'party' ? withoutAnyMember(situation, comment) : comment,
        mayPublish: mayPublish && side === 'client',
        revealedAt: after(quest.statusSince, TIME_TO_RATE),
        createdAt: c.env.now,
      };
      await commit(c.env, [
        ...rate(situation, row),
        guardConstraint('ratings.quest_id', () =>
          conflict('ALREADY_RATED', 'Your side has already rated this quest.'),
        ),
      ]);
      return c.json({ quest: toQuest(viewer, quest), rating: toRating(side, row) });
    },
  )
  .patch(
    '/quests/:id/rating',
    describe(
      "The client gives or takes back leave to show its comment on the party's cards",
      answers,
    ),
    ...actingOn(),
    jsonBody(z.object({ mayPublish: z.boolean() })),
    async (c) => {
      const { viewer, quest } = c.var.situation;
      if (raterOf(viewer, quest) !== 'client')
        throw forbidden("Only the quest's client can do this.");
      const [row] = await commit(
        c.env,
        [],
        c.env.db
          .update(ratings)
          .set(c.req.valid('json'))
          .where(and(eq(ratings.questId, quest.id), eq(ratings.side, 'client')))
          .returning(),
      );
      if (!row) throw notFound('Your rating');
      return c.json({ quest: toQuest(viewer, quest), rating: toRating('client', row) });
    },
  );

function rate(situation: Situation, row: Row): Statement[] {
  const { scope, quest, everMembers } = situation;
  const { db, now } = scope;
  const isOfQuest = eq(ratings.questId, quest.id);
  const [other, rater] =
    row.side === 'client' ? (['party', 'The client'] as const) : (['client', 'The party'] as const);
  const isOutsider = and(
    inArray(users.role, STAFF),
    not(
      isAmong(
        users.id,
        everMembers.map(({ id }) => id),
      ),
    ),
  );
  return [
    db.insert(ratings).values(row),
    db
      .update(ratings)
      .set({ revealedAt: sql`min(${ratings.revealedAt}, ${now})` })
      .where(
        and(
          isOfQuest,
          sql`(select count(*) from ${ratings} as given where given.quest_id = ${quest.id}) = 2`,
        ),
      ),
    ...notifyOfQuest(situation, [other], {
      kind: 'RATED',
      text: `${rater} has rated “${quest.title}”.`,
      detail: `You read it once your side has rated too, or from ${deadlineIn(situation.timeZone, row.revealedAt)}.`,
    }),
    ...notify(scope, row.stars <= 2 ? isOutsider : undefined, {
      kind: 'LOW_RATING',
      text: `${rater} gave ${row.stars} of 5 on “${quest.title}”.`,
      detail: paragraphs(row.comment, 'The other side may not have read this yet.'),
      questId: quest.id,
    }),
  ];
}

/** A member who has since joined the staff or the client is still on the party's side. */
export function raterOf(viewer: User, quest: ViewedQuest): Row['side'] | undefined {
  const roles = rolesOf(viewer, quest);
  if (roles.includes('PARTY')) return 'party';
  return roles.includes('IMPARTIAL_CLIENT') ? 'client' : undefined;
}

export const selectRatings = (db: Database, questId: string) =>
  db.select().from(ratings).where(eq(ratings.questId, questId));

export function ratingsSeenBy(viewer: User, quest: ViewedQuest, rows: Row[], now: string) {
  if (viewerSideOf(viewer, quest) === 'onlooker') return [];
  const [side, seesAll] = [
    raterOf(viewer, quest),
    rolesOf(viewer, quest).includes('IMPARTIAL_STAFF'),
  ];
  return rows
    .filter((row) => seesAll || row.side === side || row.revealedAt <= now)
    .map((row) => toRating(side, row));
}

const toRating = (
  own: Row['side'] | undefined,
  { side, stars, comment, mayPublish, createdAt }: Row,
) => ({
  side,
  stars,
  comment,
  mayPublish,
  isOwnSide: side === own,
  createdAt,
});

/** Only revealed ratings count. Otherwise a change in the average would give a hidden one away. */
export const selectCompanyStars = (db: Database, questId: string, now: string) =>
  db
    .select({ stars: ratings.stars })
    .from(ratings)
    .where(
      and(
        eq(
          ratings.companyId,
          sql`(select ${quests.companyId} from ${quests} where ${quests.id} = ${questId})`,
        ),
        eq(ratings.side, 'party'),
        lte(ratings.revealedAt, now),
      ),
    )
    .orderBy(desc(ratings.revealedAt))
    .limit(MOST_IN_AVERAGE);

export const averageOf = (rows: { stars: number }[]): z.infer<typeof companyRatingShape> =>
  rows.length < LEAST_FOR_AVERAGE
    ? null
    : {
        average:
          Math.round((10 * rows.reduce((sum, { stars }) => sum + stars, 0)) / rows.length) / 10,
        count: rows.length,
      };
