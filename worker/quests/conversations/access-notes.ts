import { and, eq, exists, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { accessNotes } from '../../../drizzle/conversations.ts';
import { quests } from '../../../drizzle/quests.ts';
import type { User } from '../../accounts/user.ts';
import { notify } from '../../notifications/notify.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guardUnchanged } from '../../platform/database/guards.ts';
import { forbidden } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { instant, text } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { decrypt, encrypt, sealOf } from '../../platform/secrets.ts';
import { ownsBrief, wrongState } from '../core/lifecycle/permissions.ts';
import { actingOn, type Situation } from '../core/lifecycle/situation.ts';
import { isIn, UNFINISHED } from '../core/lifecycle/transitions.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { LONGEST } from '../core/terms.ts';
import type { ViewedQuest } from '../core/viewing/viewed-quest.ts';
import type { ViewerSide } from '../core/viewing/viewer-side.ts';

export const accessNotesShape = z
  .object({
    text: z
      .string()
      .nullable()
      .describe("Null if the guild's secret has changed since they were written"),
    updatedAt: instant,
  })
  .nullable()
  .describe('For the client, the present party and staff');

export const accessNoteRoutes = new Hono<Scoped>().put(
  '/quests/:id/access-notes',
  describe(
    "Set a quest's access notes, such as a test login. Blank erases them, and so does the quest's end",
    {
      200: z.object({ accessNotes: accessNotesShape }),
    },
  ),
  ...actingOn(),
  jsonBody(z.object({ text: text(LONGEST.accessNotes, 0) })),
  async (c) => {
    const { situation } = c.var;
    const { scope, viewer, quest } = situation;
    const { db, now } = scope;
    const given = c.req.valid('json').text;
    if (!ownsBrief(viewer, quest) || quest.tutorial)
      throw forbidden("Only the quest's client or an admin can write its access notes.");
    if (!mayWriteAccessNotes(viewer, quest)) throw wrongState(quest);
    if (given === '') {
      await commit(scope, [db.delete(accessNotes).where(eq(accessNotes.questId, quest.id))]);
      return c.json({ accessNotes: null });
    }

    const set = { encrypted: await encrypt(keyOf(scope, quest.id), given), updatedAt: now };
    await commit(scope, [
      guardUnchanged(
        'quest_unfinished',
        sql`(select ${quests.status} in ${UNFINISHED} from ${quests} where ${quests.id} = ${quest.id})`,
      ),
      db
        .insert(accessNotes)
        .values({ questId: quest.id, ...set })
        .onConflictDoUpdate({ target: accessNotes.questId, set }),
      ...notifyOfQuest(situation, ['party'], {
        kind: 'ACCESS_NOTES',
        text: `The access notes of “${quest.title}” have changed.`,
        detail: "Read them on the quest's page. They are never sent by mail.",
      }),
    ]);
    return c.json({ accessNotes: { text: given, updatedAt: now } });
  },
);

export const mayWriteAccessNotes = (viewer: User, quest: ViewedQuest): boolean =>
  ownsBrief(viewer, quest) && !quest.tutorial && isIn(UNFINISHED, quest);

export const selectAccessNotes = (db: Database, questId: string) =>
  db.select().from(accessNotes).where(eq(accessNotes.questId, questId));

export async function accessNotesSeenBy(
  scope: Scope,
  viewerSide: ViewerSide,
  row: typeof accessNotes.$inferSelect | undefined,
) {
  if (!row || viewerSide === 'onlooker') return null;
  return {
    text: (await decrypt(keyOf(scope, row.questId), row.encrypted)) ?? null,
    updatedAt: row.updatedAt,
  };
}

/** Advises the client to change passwords when someone leaves the party, since they may remember them. */
export const adviseNewAccess = ({ scope, quest }: Situation): Statement[] =>
  notify(
    scope,
    quest.companyId
      ? and(eq(users.companyId, quest.companyId), exists(selectAccessNotes(scope.db, quest.id)))
      : undefined,
    {
      kind: 'ACCESS_NOTES_READ',
      text: `Someone who could read the access notes of “${quest.title}” is no longer on it.`,
      detail:
        'They cannot read the notes any more. To be safe, change any password in them, and write the new one there.',
      url: `/quests/${quest.id}#access`,
      questId: quest.id,
    },
  );

const keyOf = ({ settings }: Scope, questId: string) =>
  sealOf(settings.JWT_SECRET, 'access notes', questId);
