import { and, desc, eq, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { apiKeys, sessions } from '../../../drizzle/accounts.ts';
import { commit } from '../../platform/database/commit.ts';
import { guard, guardUnchanged, hasRow } from '../../platform/database/guards.ts';
import { conflict, invalidField, notFound } from '../../platform/errors.ts';
import { readTimeZone } from '../../platform/guild-settings/branding.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { blankable, instant, oneLine } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { sha256 } from '../../platform/secrets.ts';
import { dueTime } from '../../platform/time-zones.ts';
import { mailAccountNews } from '../account-mail.ts';
import { checkOptionalProof, optionalProof } from '../two-step/proving.ts';
import { refusesApiKeys, signedIn } from '../viewer.ts';
import { newKeyToken } from './key.ts';

const MOST_KEYS = 20;

const keyShape = z
  .object({
    id: z.string(),
    name: z.string(),
    ending: z.string().describe("The token's last four characters"),
    readOnly: z.boolean(),
    expiresAt: instant.nullable(),
    lastUsedAt: instant.nullable().describe('To the minute'),
    createdAt: instant,
  })
  .meta({ id: 'ApiKey' });

export const keyRoutes = new Hono<Scoped>()
  .get(
    '/users/self/keys',
    describe("List one's API keys, newest first", { 200: z.object({ keys: z.array(keyShape) }) }),
    signedIn,
    async (c) => {
      const keys = await c.env.db
        .select()
        .from(apiKeys)
        .where(eq(apiKeys.userId, c.var.viewer.id))
        .orderBy(desc(apiKeys.id));
      return c.json({ keys: keys.map((key) => keyShape.parse(key)) });
    },
  )
  .post(
    '/users/self/keys',
    describe('Make an API key: a bearer token that acts as its owner', {
      201: z.object({ key: keyShape, token: z.string().describe('Shown only now') }),
    }),
    signedIn,
    refusesApiKeys,
    jsonBody(
      z.object({
        name: oneLine(80),
        readOnly: blankable(z.boolean()),
        expiresAt: blankable(dueTime),
        ...optionalProof,
      }),
    ),
    async (c) => {
      const [{ db, now }, { viewer, sessionId }] = [c.env, c.var];
      const { name, readOnly = false, expiresAt: lastDay, proof } = c.req.valid('json');
      const expiresAt = lastDay?.(await readTimeZone(c.env)) ?? null;
      if (expiresAt && expiresAt <= now) throw invalidField('expiresAt', 'must be in the future');
      const token = newKeyToken(readOnly);
      const key = {
        id: newId(now),
        name,
        ending: token.slice(-4),
        readOnly,
        expiresAt,
        lastUsedAt: null,
        createdAt: now,
      };
      await commit(c.env, [
        ...(await checkOptionalProof(c, proof)),
        // A password reset at this very moment must not leave the key behind.
        guardUnchanged('session_live', hasRow(sessions, eq(sessions.id, sessionId))),
        guard(
          'has_room_for_key',
          sql`(select count(*) from ${apiKeys} where ${apiKeys.userId} = ${viewer.id}) < ${MOST_KEYS}`,
          () => conflict('TOO_MANY_KEYS', `You have ${MOST_KEYS} keys. Revoke one first.`),
        ),
        db.insert(apiKeys).values({ ...key, userId: viewer.id, hash: sha256(token) }),
        ...(viewer.emailVerified
          ? mailAccountNews(c.env, viewer, {
              cause: 'KEY_MADE',
              subject: 'An API key was made for your account',
              body: `Someone who is signed in to your account made an API key. With it, a program can ${readOnly ? 'read what you can' : 'act as you'}.\n\nIf it was not you, reset your password now. That ends every key.`,
            })
          : []),
      ]);
      return c.json({ key, token }, 201);
    },
  )
  .delete(
    '/users/self/keys/:id',
    describe('Revoke an API key', { 200: messageAnswer }),
    signedIn,
    async (c) => {
      const revoked = await commit(
        c.env,
        [],
        c.env.db
          .delete(apiKeys)
          .where(and(eq(apiKeys.userId, c.var.viewer.id), eq(apiKeys.id, c.req.param('id'))))
          .returning({ id: apiKeys.id }),
      );
      if (revoked.length === 0) throw notFound('That key');
      return c.json({ message: 'That key no longer works.' });
    },
  );
