import { and, eq, getTableColumns, or, sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { messages, SIDES } from '../../../drizzle/conversations.ts';
import { parties } from '../../../drizzle/parties.ts';
import { THREADS } from '../../../drizzle/vocabulary.ts';
import { isStaff, type User } from '../../accounts/user.ts';
import type { Viewpoint } from '../../accounts/viewpoint.ts';
import { filesOf, filesShape } from '../../files/file.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { whyHidden } from '../../platform/hidden.ts';
import { instant } from '../../platform/input/fields.ts';

export const messageShape = z
  .object({
    id: z.string(),
    thread: z.enum(THREADS),
    author: z
      .string()
      .describe("A person's name, or their party's where the viewer may not know it"),
    side: z.enum(SIDES),
    byViewer: z.boolean(),
    body: z
      .string()
      .describe('Markdown. Of a hidden message, only its author and staff get the words'),
    files: filesShape,
    isWithdrawn: z.boolean(),
    isHidden: z.boolean(),
    hiddenReason: z.string().nullable().describe('For its author and staff'),
    createdAt: instant,
  })
  .meta({ id: 'Message' });
export type Message = z.infer<typeof messageShape>;

/** The messages that a viewer may read. A party does not see internal ones from before it was formed. */
export function readableBy(viewer: Viewpoint, questId: string | SQL) {
  const presentParty = sql`(select present.id from ${parties} as present where present.quest_id = ${questId} and present.disbanded_at is null)`;
  return and(
    eq(messages.questId, questId),
    isStaff(viewer)
      ? undefined
      : or(
          eq(messages.thread, 'CLIENT'),

          eq(messages.partyId, presentParty),
        ),
  );
}

export const selectMessages = (db: Database) =>
  db
    .select({
      ...getTableColumns(messages),
      files: filesOf('MESSAGE', messages.id),
      authorName: users.name,
      partyName: parties.name,
      hiddenReason: whyHidden('messageId', messages.id),
    })
    .from(messages)
    .innerJoin(users, eq(users.id, messages.authorId))
    .leftJoin(parties, eq(parties.id, messages.partyId));

export type MessageRow = Awaited<ReturnType<typeof selectMessages>>[number];

export const isWithheld = (viewer: User, { hiddenReason, authorId }: MessageRow): boolean =>
  hiddenReason !== null && !isStaff(viewer) && authorId !== viewer.id;

export function toMessage(viewer: User, partyId: string | undefined, row: MessageRow): Message {
  const { id, thread, side, body, hiddenReason, createdAt } = row;
  const isKept = isWithheld(viewer, row);
  const isWithdrawn = row.withdrawnAt !== null;
  const standIn = isWithdrawn
    ? 'This message was withdrawn.'
    : "The guild's staff have hidden this message.";
  const isNamed =
    side !== 'party' ||
    isStaff(viewer) ||
    (viewer.role === 'ADVENTURER' && row.partyId === partyId);
  return {
    id: String(id),
    thread,
    author: isNamed ? row.authorName : (row.partyName ?? 'The party'),
    side,
    byViewer: row.authorId === viewer.id,
    body: isKept || isWithdrawn ? standIn : body,
    files: isKept ? [] : row.files,
    isWithdrawn,
    isHidden: hiddenReason !== null,
    hiddenReason: isKept ? null : hiddenReason,
    createdAt,
  };
}
