import { Hono, type MiddlewareHandler } from 'hono';
import * as z from 'zod';
import { RANKS } from '../../drizzle/vocabulary.ts';
import { toUser } from '../accounts/user.ts';
import { commit, retryOnRace } from '../platform/database/commit.ts';
import { unauthenticated, type Refusal } from '../platform/errors.ts';
import { readGuildRules } from '../platform/guild-settings/guild-rules.ts';
import { asRefusal } from '../platform/http/middleware.ts';
import { describe } from '../platform/http/operation.ts';
import { mended } from '../platform/input/fields.ts';
import { parseOrRefuse, unparsedBody } from '../platform/input/validation.ts';
import { clientNetwork } from '../platform/rate-limits/client-network.ts';
import { spend } from '../platform/rate-limits/rate-limit.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { MINUTE } from '../platform/time.ts';
import { accountDeleted, readDeleted } from './deleted-students.ts';
import { readAppliedTo, recordDelivery } from './deliveries.ts';
import { writeEnrolments } from './enrolment-writes.ts';
import { enrol, readMatchingAccounts } from './enrolment.ts';
import { whyNotAuthentic } from './webhook-authentication.ts';
import { studentFields, studentFieldsUnder } from './student.ts';

interface Delivering extends Scoped {
  Variables: { studentId?: string };
}

const FAILED_PROOFS_A_MINUTE = 10;

const deliveryFields = studentFields.extend({
  // Senders were promised that unknown fields are ignored, so any value other than `false` is accepted.
  enrolDeleted: mended((given) => given !== false, z.boolean())
    .optional()
    .describe(
      'With `false`, a student whose account was deleted is refused, and not enrolled again',
    ),
});

/** Parsed first, so that the student and the guild's rules for the other fields are read in one trip. */
const identityFields = deliveryFields.pick({
  bootcampStudentId: true,
  email: true,
  enrolDeleted: true,
});

/** Failed calls have their own limit for each IP address, so they cannot use up the bootcamp's rate limit. */
const requireAuthentic: MiddlewareHandler<Scoped> = async (c, next) => {
  const fault = await whyNotAuthentic(c);
  if (fault === undefined) return next();
  await spend(c.env, {
    of: 'failed proofs',
    key: clientNetwork(c),
    limit: FAILED_PROOFS_A_MINUTE,
    windowMs: MINUTE,
  });
  const refusal = unauthenticated(fault);
  await recordRefusal(c.env, refusal);
  throw refusal;
};

const recordAuthenticRefusals: MiddlewareHandler<Delivering> = async (c, next) => {
  await next();
  if (c.error && c.res.status < 500)
    await recordRefusal(c.env, asRefusal(c.error), c.req.header('webhook-id'), c.var.studentId);
};

const limitRate: MiddlewareHandler<Scoped> = async (c, next) => {
  await spend(c.env, {
    of: 'onboarding calls',
    key: 'bootcamp',
    limit: c.env.settings.ONBOARD_RATE_LIMIT,
    windowMs: MINUTE,
  });
  await next();
};

export const onboardRoutes = new Hono<Delivering>().post(
  '/onboard',
  describe(
    'Enrol a bootcamp student. Proven by a Standard Webhooks signature or the shared secret',
    {
      200: z.object({
        success: z.literal(true),
        adventurerId: z.string(),
        rank: z.enum(RANKS),
        name: z.string().describe('As stored, which is their own if they have set it'),
      }),
    },
    {
      'webhook-id': 'Unique to the message; one that was applied is not applied again',
      'webhook-timestamp': 'Unix seconds, within 5 minutes of now',
      'webhook-signature': 'One or more of `v1,<base64 HMAC-SHA256>`, with spaces between',
    },
  ),
  requireAuthentic,
  recordAuthenticRefusals,
  limitRate,
  unparsedBody(deliveryFields),
  async (c) => {
    const body = c.req.valid('json');
    const identity = identityFields.safeParse(body).data;
    c.set('studentId', identity?.bootcampStudentId);
    const webhookId = c.req.header('webhook-id');
    const { userId, rank, name } = await retryOnRace(() =>
      apply(c.env, body, identity, webhookId === '' ? undefined : webhookId),
    );
    return c.json({ success: true, adventurerId: userId, rank, name });
  },
);

async function apply(
  scope: Scope,
  body: unknown,
  identity: z.infer<typeof identityFields> | undefined,
  webhookId: string | undefined,
) {
  const delivery = { webhookId, status: 200, bootcampStudentId: identity?.bootcampStudentId };
  const [[[applied]], matches, rules, bringsBack] = await Promise.all([
    readAppliedTo(scope, { webhookId }),
    readMatchingAccounts(scope, identity ? [identity] : []),
    readGuildRules(scope),
    identity?.enrolDeleted === false ? readDeleted(scope, [identity]) : undefined,
  ]);
  if (applied) {
    await commit(scope, [recordDelivery(scope, { ...delivery, outcome: 'REPEATED' })]);
    return { userId: applied.user.id, rank: toUser(applied).rank, name: applied.user.name };
  }
  const student = parseOrRefuse(studentFieldsUnder(rules), body);
  const enrolment = enrol(scope.now, student, matches);
  if (bringsBack?.(enrolment)) throw accountDeleted();
  const { outcome, userId } = enrolment;
  await commit(scope, [
    ...writeEnrolments(scope, [enrolment]),
    recordDelivery(scope, { ...delivery, outcome, userId }),
  ]);
  return enrolment;
}

const recordRefusal = (
  scope: Scope,
  { status, message }: Refusal,
  webhookId?: string,
  bootcampStudentId?: string,
) =>
  commit(scope, [
    recordDelivery(scope, {
      outcome: 'REFUSED',
      status,
      reason: message,
      webhookId,
      bootcampStudentId,
    }),
  ]);
