import { and, eq, sql } from 'drizzle-orm';
import type { SQLiteUpdateSetSource } from 'drizzle-orm/sqlite-core';
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import { freshConnectCode, profiles } from '../../../drizzle/companion.ts';
import { PROFILE_FIELDS } from '../../../drizzle/vocabulary.ts';
import { personName } from '../../accounts/new-account.ts';
import { isStaff } from '../../accounts/user.ts';
import { anyone, signedIn, takesTickets, type SignedIn } from '../../accounts/viewer.ts';
import { inBackground } from '../../platform/background/jobs.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import { notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { IMAGE_RULE, imageUpload, replaceImage } from '../../platform/images/images.ts';
import { optionalText, text, webLink } from '../../platform/input/fields.ts';
import { fold } from '../../platform/input/search.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { redrawWallsOf } from '../wall/wall.ts';
import {
  cardShape,
  ensureProfile,
  isPublic,
  profileShape,
  saveOwnProfile,
  selectOwnProfile,
  selectProfiles,
  toCard,
  toProfile,
} from './profile.ts';

const LONGEST_HEADLINE = 140;

const profileAnswer = z.object({ profile: profileShape });

const changes = z.object({
  name: personName.optional().describe('The name for events. The account keeps its own'),
  headline: optionalText(LONGEST_HEADLINE),
  major: optionalText(80),
  year: z
    .union([z.int().min(0).max(9999), optionalText(40)], {
      error: 'must be a whole number, or text of up to 40 characters',
    })
    .optional(),
  skills: z
    .array(text(40))
    .max(20)
    .transform((skills) =>
      skills.filter(
        (skill, index) => skills.findIndex((each) => fold(each) === fold(skill)) === index,
      ),
    )
    .optional(),
  links: z.array(webLink).max(8).optional(),
  // Unknown keys are refused, or a misspelt field would silently stay visible.
  visibility: z
    .partialRecord(z.enum(PROFILE_FIELDS), z.boolean(), {
      error: `takes ${PROFILE_FIELDS.join(', ')}, each true or false`,
    })
    .optional(),
  onWall: z.boolean().optional(),
  sharesQuiz: z.boolean().optional().describe('Anyone may read its working style'),
  public: z
    .boolean()
    .nullish()
    .describe('While this is null, a profile is public from its first connection'),
});

export const profileRoutes = new Hono<Scoped>()
  .get(
    '/profiles/user',
    describe("Read one's event profile", { 200: profileAnswer }),
    takesTickets,
    signedIn,
    async (c) => {
      const [profile] = await selectOwnProfile(c.env.db, c.var.viewer.id);
      return c.json(profile ? { profile: toProfile(profile) } : await save(c, []));
    },
  )
  .patch(
    '/profiles/user',
    describe("Change one's event profile", { 200: profileAnswer }),
    takesTickets,
    signedIn,
    jsonBody(changes),
    async (c) => {
      const { visibility = {}, public: chosePublic, ...fields } = c.req.valid('json');
      const answer = await save(c, [
        change(c, {
          ...fields,
          chosePublic,
          skillKeys: fields.skills?.map(fold),
          visibility: sql`json_patch(${profiles.visibility}, ${JSON.stringify(visibility)})`,
          choices: sql`json_patch(${profiles.choices}, ${JSON.stringify({ ...visibility, sharesQuiz: fields.sharesQuiz })})`,
        }),
      ]);
      inBackground(c, [redrawWallsOf(c.var.viewer.id)]);
      return c.json(answer);
    },
  )
  .post(
    '/profiles/user/connect-code',
    describe("Renew one's connect code. The old one stops working", { 200: profileAnswer }),
    takesTickets,
    signedIn,
    async (c) => c.json(await save(c, [change(c, { connectCode: freshConnectCode })])),
  )
  .put(
    '/profiles/user/avatar',
    describe(`Upload one's avatar: ${IMAGE_RULE}`, { 200: profileAnswer }),
    takesTickets,
    signedIn,
    imageUpload,
    async (c) => c.json(await setAvatar(c, c.req)),
  )
  .delete(
    '/profiles/user/avatar',
    describe("Remove one's avatar", { 200: profileAnswer }),
    takesTickets,
    signedIn,
    async (c) => c.json(await setAvatar(c, null)),
  )
  .get(
    '/profiles/profile/:profileId',
    describe('Read a public profile: its name, and the fields made visible', {
      200: z.object({ profile: cardShape, canHide: z.boolean() }),
    }),
    anyone,
    async (c) => {
      const [row] = await selectProfiles(
        c.env.db,
        and(eq(profiles.profileId, c.req.param('profileId')), isPublic),
      );
      if (!row) throw notFound('That profile');
      const { visitor } = c.var;
      return c.json({ profile: toCard(row), canHide: visitor !== null && isStaff(visitor) });
    },
  );

const change = (c: Context<SignedIn>, columns: SQLiteUpdateSetSource<typeof profiles>): Statement =>
  c.env.db.update(profiles).set(columns).where(eq(profiles.userId, c.var.viewer.id));

const save = async (c: Context<SignedIn>, writes: Statement[]) => ({
  profile: toProfile(await saveOwnProfile(c.env, c.var.viewer.id, writes)),
});

async function setAvatar(c: Context<SignedIn>, request: Context['req'] | null) {
  const [{ db }, { id }] = [c.env, c.var.viewer];
  const [present] = await selectOwnProfile(db, id);
  const profile = await replaceImage(c.env, request, present?.avatarKey, async (avatarKey) => {
    const previous = selectOwnProfile(db, id);
    const [before] = await commit(
      c.env,
      [ensureProfile(db, id), previous, change(c, { avatarKey })],
      previous,
    );
    if (!before) throw notFound('That profile');
    return { replaced: before.avatarKey, result: toProfile({ ...before, avatarKey }) };
  });
  inBackground(c, [redrawWallsOf(id)]);
  return { profile };
}
