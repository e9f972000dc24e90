import { and, count, desc, eq, isNull, lte, not, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { companies, users } from '../../drizzle/accounts.ts';
import { parties } from '../../drizzle/parties.ts';
import { quests, xpLedger } from '../../drizzle/quests.ts';
import { guildCards, ratings } from '../../drizzle/ratings.ts';
import { submissions } from '../../drizzle/submissions.ts';
import { CARD_SECTIONS, RANKS, type CardSection } from '../../drizzle/vocabulary.ts';
import { LEVELS, rankOf } from '../accounts/ranks.ts';
import { allow, anyone } from '../accounts/viewer.ts';
import { commit } from '../platform/database/commit.ts';
import { notFound } from '../platform/errors.ts';
import { readTimeZone } from '../platform/guild-settings/branding.ts';
import { describe } from '../platform/http/operation.ts';
import { choice, identifier, instant, optionalText, webLink } from '../platform/input/fields.ts';
import { fold } from '../platform/input/search.ts';
import { jsonBody } from '../platform/input/validation.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { monthIn } from '../platform/time-zones.ts';
import { isUnheld } from '../quests/core/viewing/holds.ts';
import { prizeShape, selectPrizes } from './prizes.ts';

const MOST = { work: 50, skills: 12, links: 5 };
/** A public card must not show a poor review before its member has read it. */
const SHOWN_FROM_STARS = 3;
const LONGEST_CARD_HEADLINE = 200;

const pieceShape = z.object({
  title: z.string().nullable().describe('Only where the client agreed'),
  kind: z.string().describe('What its rank means'),
  techStack: z.array(z.string()),
  isForClient: z.boolean(),
  passedReview: z.boolean().describe('A senior passed it'),
  rank: z.enum(RANKS),
  xp: z.int(),
  month: z.string().describe('YYYY-MM'),
});

const cardShape = z.object({
  name: z.string(),
  headline: z.string().nullable(),
  links: z.array(z.string()),
  rank: z.enum(RANKS),
  level: z
    .object({ name: z.string(), number: z.int(), of: z.int(), work: z.string() })
    .describe('The rank, in words'),
  xp: z.int(),
  memberSince: instant,
  completed: z.int().describe('Quests, without tutorials and those that the member leaves out'),
  skills: z
    .array(z.object({ name: z.string(), count: z.int() }))
    .describe('From the stacks of the work shown, most used first'),
  work: z
    .array(pieceShape)
    .describe(`The latest ${MOST.work}, without those that the member leaves out`),
  testimonials: z.array(
    z.object({ comment: z.string(), stars: z.int(), company: z.string(), month: z.string() }),
  ),
  prizes: z.array(prizeShape),
  isPublic: z.boolean().describe('A member can read their own while it is not'),
});
export type GuildCard = z.infer<typeof cardShape>;

const choices = z
  .object({
    headline: optionalText(LONGEST_CARD_HEADLINE),
    links: z.array(webLink).max(MOST.links),
    hiddenSections: z.array(choice(CARD_SECTIONS)).max(CARD_SECTIONS.length),
    hiddenQuestIds: z.array(identifier).max(100),
    shownTestimonials: z
      .record(identifier, z.boolean())
      .refine((chosen) => Object.keys(chosen).length <= 100, 'must have at most 100 entries')
      .describe(
        `By quest id. One that is left out shows if it has ${SHOWN_FROM_STARS} stars or more`,
      ),
  })
  .partial();

const choicesAnswer = z.object({
  choices: cardShape.pick({ headline: true, links: true }).extend({
    hiddenSections: z.array(z.enum(CARD_SECTIONS)),
    hiddenQuestIds: z.array(z.string()),
  }),
  pieces: z.array(
    z.object({
      questId: z.string(),
      title: z.string(),
      isNamed: z.boolean(),
      testimonial: z
        .object({ comment: z.string(), stars: z.int(), isShown: z.boolean() })
        .nullable(),
    }),
  ),
});

export const cardRoutes = new Hono<Scoped>()
  .get(
    '/cards/:id',
    describe("Read a member's guild card, if they have made it public", {
      200: z.object({ card: cardShape }),
    }),
    anyone,
    async (c) => {
      const id = c.req.param('id');
      const { member, ...record } = await loadRecord(c.env, id);
      if (!member || !(member.hasPublicCard || c.var.visitor?.id === id))
        throw notFound('That guild card');
      return c.json({ card: toCard(member, record) });
    },
  )
  .get(
    '/users/self/card',
    describe("Read what one's guild card may show", { 200: choicesAnswer }),
    allow('ADVENTURER'),
    async (c) => c.json(choicesAnswer.parse(await loadRecord(c.env, c.var.viewer.id))),
  )
  .patch(
    '/users/self/card',
    describe("Choose what one's guild card shows", { 200: choicesAnswer }),
    allow('ADVENTURER'),
    jsonBody(choices),
    async (c) => {
      const set = { ...c.req.valid('json'), userId: c.var.viewer.id };
      await commit(c.env, [
        c.env.db
          .insert(guildCards)
          .values(set)
          .onConflictDoUpdate({ target: guildCards.userId, set }),
      ]);
      return c.json(choicesAnswer.parse(await loadRecord(c.env, set.userId)));
    },
  );

async function loadRecord(scope: Scope, id: string) {
  const { db, now } = scope;
  const isTheirs = and(eq(xpLedger.userId, id), isNull(quests.tutorial));
  const isItsQuest = eq(quests.id, xpLedger.questId);
  const isLeftOut = sql`${quests.id} in (select value from json_each((select ${guildCards.hiddenQuestIds} from ${guildCards} where ${guildCards.userId} = ${id})))`;
  const isTestimonial = and(
    eq(ratings.questId, quests.id),
    eq(ratings.side, 'client'),
    eq(ratings.mayPublish, true),
    lte(ratings.revealedAt, now),
    isUnheld(),
  );
  const [[member], [chosen], pieces, [completed], prizes, timeZone] = await Promise.all([
    db
      .select()
      .from(users)
      .where(and(eq(users.id, id), eq(users.role, 'ADVENTURER'), eq(users.active, true))),
    db.select().from(guildCards).where(eq(guildCards.userId, id)),
    db
      .select({
        questId: quests.id,
        title: quests.title,
        isNamed: sql`${quests.isShowcased} and ${isUnheld()}`.mapWith(Boolean),
        techStack: quests.techStack,
        company: companies.name,
        passedReview:
          sql`exists (select 1 from ${submissions} as work cross join ${parties} as party on party.id = work.party_id
          where work.quest_id = ${quests.id} and work.review_decision = 'PASS' and party.disbanded_at is null)`.mapWith(
            Boolean,
          ),
        rank: quests.rank,
        xp: xpLedger.xp,
        completedAt: xpLedger.createdAt,
        comment: ratings.comment,
        stars: ratings.stars,
      })
      .from(xpLedger)
      .innerJoin(quests, isItsQuest)
      .leftJoin(companies, eq(companies.id, quests.companyId))
      .leftJoin(ratings, isTestimonial)
      .where(isTheirs)
      .orderBy(desc(xpLedger.createdAt))
      .limit(MOST.work),
    db
      .select({ count: count() })
      .from(xpLedger)
      .innerJoin(quests, isItsQuest)
      .where(and(isTheirs, not(isLeftOut))),
    selectPrizes(db, id),
    readTimeZone(scope),
  ]);
  const {
    headline = null,
    links = [],
    hiddenSections = [],
    hiddenQuestIds = [],
    shownTestimonials = {},
  } = chosen ?? {};
  return {
    member,
    choices: { headline, links, hiddenSections, hiddenQuestIds },
    pieces: pieces.map(({ comment, stars, completedAt, ...piece }) => ({
      ...piece,
      // The month alone: an exact time would let a client match an unnamed quest to its own.
      month: monthIn(timeZone, completedAt),
      testimonial:
        comment && stars
          ? {
              comment,
              stars,
              isShown: shownTestimonials[piece.questId] ?? stars >= SHOWN_FROM_STARS,
            }
          : null,
    })),
    completed: completed?.count ?? 0,
    prizes: prizes.map(({ startsAt, timeZone, ...prize }) => ({
      ...prize,
      month: monthIn(timeZone, startsAt),
    })),
  };
}

type MemberRecord = Omit<Awaited<ReturnType<typeof loadRecord>>, 'member'>;

function toCard(
  member: typeof users.$inferSelect,
  { choices, pieces, completed, prizes }: MemberRecord,
): GuildCard {
  const rank = rankOf(member.xp, member.grantedRank);
  const shown = pieces.filter(({ questId }) => !choices.hiddenQuestIds.includes(questId));
  const shownIn = (section: CardSection) => (choices.hiddenSections.includes(section) ? [] : shown);
  const uses = Map.groupBy(
    shownIn('skills').flatMap(({ techStack }) => [...new Set(techStack)]),
    fold,
  );
  return {
    name: member.name,
    headline: choices.headline,
    links: choices.links,
    rank,
    level: { ...LEVELS[rank], number: RANKS.indexOf(rank) + 1, of: RANKS.length },
    xp: member.xp,
    memberSince: member.createdAt,
    completed,
    skills: Array.from(uses.values(), (names) => ({ name: names[0] ?? '', count: names.length }))
      .sort((one, other) => other.count - one.count)
      .slice(0, MOST.skills),
    work: shown.map(({ title, isNamed, techStack, company, passedReview, rank, xp, month }) => ({
      title: isNamed ? title : null,
      kind: LEVELS[rank].work,
      techStack: choices.hiddenSections.includes('skills') ? [] : techStack,
      isForClient: company !== null,
      passedReview,
      rank,
      xp,
      month,
    })),
    testimonials: shownIn('testimonials').flatMap(({ testimonial, company, month }) =>
      testimonial?.isShown && company
        ? { comment: testimonial.comment, stars: testimonial.stars, company, month }
        : [],
    ),
    prizes,
    isPublic: member.hasPublicCard,
  };
}
