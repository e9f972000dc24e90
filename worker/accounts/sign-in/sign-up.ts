import { Hono } from 'hono';
import * as z from 'zod';
import { readGuildRules } from '../../platform/guild-settings/guild-rules.ts';
import { describe } from '../../platform/http/operation.ts';
import { blankable } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import { clientNetwork } from '../../platform/rate-limits/client-network.ts';
import { spend } from '../../platform/rate-limits/rate-limit.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { MINUTE } from '../../platform/time.ts';
import type { AskForApproval } from '../companies/company-standing.ts';
import {
  companyName,
  guardUniqueAddress,
  newAccount,
  newCompany,
  personFields,
} from '../new-account.ts';
import { signInAnswer, completeSignIn } from '../sessions/signing-in.ts';
import { askToConfirm, nextField } from './mailed-links.ts';
import { hashPassword, password } from './passwords.ts';

export const signUpRoutes = (askForApproval: AskForApproval) =>
  new Hono<Scoped>().post(
    '/auth/register',
    describe('Sign up, as a new company or as a guest', { 201: signInAnswer }),
    jsonBody(
      z.object({ ...personFields, password, companyName: blankable(companyName), next: nextField }),
    ),
    async (c) => {
      const { name, email, password, companyName, next } = c.req.valid('json');
      await spend(c.env, { of: 'sign-ups', key: clientNetwork(c), limit: 100, windowMs: MINUTE });

      const company =
        companyName === undefined
          ? undefined
          : await ownCompany(c.env, companyName, askForApproval);
      const { id, write } = newAccount(c.env, {
        name,
        email,
        passwordHash: await hashPassword(password),
        role: company ? 'COMPANY' : 'GUEST',
        companyId: company?.id,
      });
      const writes = [
        ...(company?.writes ?? []),
        write,
        ...askToConfirm(c.env, { id, name, email }, next),
        guardUniqueAddress,
      ];
      return c.json(await completeSignIn(c, { id, email }, writes), 201);
    },
  );

/** Creates the company of someone who signs up. It may need an admin's approval. */
async function ownCompany(scope: Scope, name: string, askForApproval: AskForApproval) {
  const { companyApproval } = await readGuildRules(scope);
  if (!companyApproval) return newCompany(scope, name);
  const { id, writes } = newCompany(scope, name, 'PENDING');
  return { id, writes: [...writes, ...askForApproval(scope, { id, name })] };
}
