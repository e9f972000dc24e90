import { Hono } from 'hono';
import * as z from 'zod';
import { allow, refusesApiKeys } from '../../accounts/viewer.ts';
import { audit } from '../../platform/audit.ts';
import { readBranding } from '../../platform/guild-settings/branding.ts';
import { commit } from '../../platform/database/commit.ts';
import { conflict } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { blankable, clip, text, webLink } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import { publicUrl } from '../../platform/mail/queue.ts';
import type { Scoped } from '../../platform/scope.ts';
import { webUrlOf } from '../repositories.ts';
import { GitHub, ignoreStatus, refuseIfGitHubFails, requireApp, spendOnGitHub } from './client.ts';
import { callbackUrlOf } from './proofs.ts';
import { makeState, readState } from './state-parameter.ts';

const PERMISSIONS = {
  metadata: 'read',
  checks: 'read',
  statuses: 'read',
  actions: 'read',
  // GitHub tells a branch's required checks only to those who may read its contents.
  contents: 'read',
  issues: 'read',
  pull_requests: 'write',
};

const EVENTS = ['pull_request', 'check_suite', 'check_run', 'workflow_run', 'status', 'repository'];

/** GitHub's limit on an App's name. */
const LONGEST_NAME = 34;

const conversionAnswer = z.object({
  id: z.int(),
  pem: z.string(),
  client_id: z.string(),
  client_secret: z.string(),
  webhook_secret: z.string().nullable(),
});

export const setUpRoutes = new Hono<Scoped>()
  .post(
    '/admin/github/manifest',
    describe(
      "A manifest for the guild's App, and the address to post it to as the form field `manifest`",
      {
        200: z.object({ url: z.string(), manifest: z.string() }),
      },
    ),
    allow('ADMIN'),
    refusesApiKeys,
    jsonBody(
      z.object({
        organisation: blankable(
          text(39).regex(/^[\w-]+$/, 'must be its name on GitHub, as in its address'),
        ).describe("Left out, the App is the admin's own"),
      }),
    ),
    async (c) => {
      const { organisation } = c.req.valid('json');
      const { name } = await readBranding(c.env);
      const manifest = {
        name: clip(name, LONGEST_NAME),
        url: publicUrl(c.env, '/'),
        description: `Lets ${name} read the checks on its members' pull requests.`,
        hook_attributes: { url: publicUrl(c.env, '/api/webhooks/github') },
        redirect_url: publicUrl(c.env, '/admin/github'),
        callback_urls: [callbackUrlOf(c.env)],
        setup_url: publicUrl(c.env, '/company/github'),
        // A private App can be installed only by its owner.
        public: true,
        default_permissions: PERMISSIONS,
        default_events: EVENTS,
      };
      const owner = organisation ? `/organizations/${organisation}` : '';
      return c.json({
        url: `${webUrlOf(c.env.settings)}${owner}/settings/apps/new?state=${makeState(c.env, c.var.viewer, 'github manifest')}`,
        manifest: JSON.stringify(manifest),
      });
    },
  )
  .post(
    '/admin/github/app',
    describe('Finish making the App. Its settings are shown once, and not put to use', {
      200: z.object({ settings: z.record(z.string(), z.string()) }),
    }),
    allow('ADMIN'),
    refusesApiKeys,
    jsonBody(z.object({ code: text(500), state: text(1000) })),
    async (c) => {
      const { code, state } = c.req.valid('json');
      const tooLate = () =>
        conflict(
          'EXPIRED',
          'That App was made over an hour ago, by someone else, or has been finished already.',
        );
      if (readState(c.env, c.var.viewer, 'github manifest', state) === undefined) throw tooLate();
      await spendOnGitHub(c.env, c.var.viewer);
      const github = await GitHub.with(c.env.settings);
      const app = await github
        .ask(conversionAnswer, 'POST /app-manifests/{code}/conversions', { code })
        .catch(ignoreStatus(404, 422))
        .catch(refuseIfGitHubFails);
      if (!app) throw tooLate();
      // GitHub gives the settings once. This write is also what lets an Idempotency-Key keep the answer.
      await commit(
        c.env,
        audit(c.env, c.var.viewer, {
          action: 'GITHUB_APP_MADE',
          subject: { type: 'REPOSITORY', id: 'app', name: `number ${app.id}` },
        }),
      );
      return c.json({
        settings: {
          GITHUB_APP_ID: String(app.id),
          GITHUB_APP_CLIENT_ID: app.client_id,
          GITHUB_APP_CLIENT_SECRET: app.client_secret,
          ...(app.webhook_secret && { GITHUB_APP_WEBHOOK_SECRET: app.webhook_secret }),
          GITHUB_APP_PRIVATE_KEY: app.pem.trim().replaceAll('\n', '\\n'),
        },
      });
    },
  )
  .get(
    '/github/install',
    describe('Send a browser to the page on GitHub that installs the App', { 302: null }),
    allow('COMPANY', 'ADMIN'),
    async (c) => {
      requireApp(c.env);
      await spendOnGitHub(c.env, c.var.viewer);
      const app = await GitHub.asApp(c.env.settings);
      const { html_url: page } = await app
        .ask(z.object({ html_url: webLink }), 'GET /app')
        .catch(refuseIfGitHubFails);
      return c.redirect(`${page}/installations/new`);
    },
  );
