import { createHmac } from 'node:crypto';
import { Hono, type Context } from 'hono';
import { parseEvent } from '../../github/parse-event.ts';
import { invalidField, notFound, unauthenticated } from '../../platform/errors.ts';
import { upload } from '../../platform/http/middleware.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { isSameSecret } from '../../platform/secrets.ts';
import { handleGitHubEvent } from './github-events.ts';

/** GitHub sends nothing larger. */
const MOST_MEBIBYTES = 25;

export const checksWebhookRoutes = new Hono<Scoped>().post(
  '/webhooks/github',
  describe(
    "Take GitHub's pull_request, check_suite, check_run, workflow_run, status and repository events",
    { 200: messageAnswer },
    {
      'X-GitHub-Event': "The event's name",
      'X-Hub-Signature-256': '`sha256=` and the hex HMAC of the body',
    },
  ),
  upload('application/json', MOST_MEBIBYTES),
  async (c) => {
    const { body, isSignedByApp } = await signedBody(c);
    const name = c.req.header('X-GitHub-Event') ?? '';
    const event = parseEvent(name, () => payloadIn(body), c.env.now);
    if (!event)
      return c.json({ message: name === 'ping' ? 'The guild is listening.' : 'Ignored.' });
    await handleGitHubEvent(c.env, event, isSignedByApp);
    return c.json({ message: 'Recorded.' });
  },
);

async function signedBody(c: Context<Scoped>) {
  const { GITHUB_WEBHOOK_SECRET: shared, GITHUB_APP_WEBHOOK_SECRET: apps } = c.env.settings;
  if (!shared && !apps) throw notFound('GITHUB_WEBHOOK_SECRET is not set, so this route');
  const body = Buffer.from(await c.req.arrayBuffer());
  const isSignedWith = (secret?: string) =>
    secret !== undefined &&
    isSameSecret(
      c.req.header('X-Hub-Signature-256') ?? '',
      `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`,
    );
  if (isSignedWith(shared)) return { body, isSignedByApp: false };
  if (isSignedWith(apps)) return { body, isSignedByApp: true };
  throw unauthenticated('X-Hub-Signature-256 is missing or does not match.');
}

// By default, GitHub sends a webhook as a form and not as JSON.
function payloadIn(body: Buffer): unknown {
  const text = body.toString();
  try {
    return JSON.parse(
      text.startsWith('payload=') ? (new URLSearchParams(text).get('payload') ?? '') : text,
    );
  } catch {
    throw invalidField('', 'is not JSON');
  }
}
