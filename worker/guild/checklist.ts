import { and, eq, isNotNull, ne, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { webhookDeliveries } from '../../drizzle/bootcamp.ts';
import { guild } from '../../drizzle/guild.ts';
import { allow } from '../accounts/viewer.ts';
import { commit, type Statement } from '../platform/database/commit.ts';
import { hasRow } from '../platform/database/guards.ts';
import { preparedRead } from '../platform/database/prepared-read.ts';
import { DEFAULT_BRANDING, guildName } from '../platform/guild-settings/branding.ts';
import { saveGuild } from '../platform/guild-settings/guild-rules.ts';
import { describe } from '../platform/http/operation.ts';
import { jsonBody } from '../platform/input/validation.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { readsChecks } from '../platform/settings.ts';

const STEPS = ['NAME', 'TEST_MAIL', 'WEBHOOK', 'REVIEWER', 'GITHUB'] as const;
type Step = (typeof STEPS)[number];

const checklistShape = z.object({
  isShown: z.boolean().describe('Until every step is done, or an admin dismisses it'),
  steps: z.array(z.object({ step: z.enum(STEPS), isDone: z.boolean() })),
});
export type Checklist = z.infer<typeof checklistShape>;

const checklistAnswer = z.object({ checklist: checklistShape });

export const checklistRoutes = new Hono<Scoped>()
  .get(
    '/admin/checklist',
    describe('What a new guild still has to set up', { 200: checklistAnswer }),
    allow('ADMIN'),
    async (c) => c.json({ checklist: await readChecklist(c.env) }),
  )
  .patch(
    '/admin/checklist',
    describe('Dismiss the checklist, or bring it back', { 200: checklistAnswer }),
    allow('ADMIN'),
    jsonBody(z.object({ isShown: z.boolean() })),
    async (c) => {
      const write = saveGuild(c.env, { showsChecklist: c.req.valid('json').isShown });
      return c.json({ checklist: await readChecklist(c.env, [write]) });
    },
  );

/** Hides the checklist for good once every step is done, even if a step is later undone. */
export const closeFinishedChecklist = ({ db, settings }: Scope): Statement =>
  db
    .update(guild)
    .set({ showsChecklist: false })
    .where(
      and(eq(guild.showsChecklist, true), ...Object.values(conditionsOf(readsChecks(settings)))),
    );

const conditionsOf = (hasGitHub: boolean): Record<Step, SQL> => ({
  NAME: ne(guildName, DEFAULT_BRANDING.name),
  TEST_MAIL: hasRow(guild, isNotNull(guild.testMailArrivedAt)),
  WEBHOOK: hasRow(webhookDeliveries, isNotNull(webhookDeliveries.userId)),
  REVIEWER: hasRow(users, eq(users.role, 'REVIEWER'), eq(users.active, true)),
  GITHUB: hasGitHub ? sql`true` : sql`false`,
});

const readProgress = preparedRead([], (db, { hasGitHub }: { hasGitHub: boolean }) => [
  db
    .select({
      isOpen: sql`(select ${guild.showsChecklist} from ${guild}) is true`.mapWith(Boolean),
      done: sql`json_array(${sql.join(
        STEPS.map((step) => conditionsOf(hasGitHub)[step]),
        sql`, `,
      )})`.mapWith((json: string) => JSON.parse(json) as number[]),
    })
    .from(sql`(select 1)`),
]);

async function readChecklist(scope: Scope, writes: Statement[] = []): Promise<Checklist> {
  const hasGitHub = readsChecks(scope.settings);
  const [[progress]] = await commit(scope, writes, readProgress.inBatch({ hasGitHub }));
  const steps = STEPS.map((step, index) => ({ step, isDone: Boolean(progress?.done[index]) }));
  return { isShown: Boolean(progress?.isOpen) && steps.some(({ isDone }) => !isDone), steps };
}
