import type { Context } from 'hono';
import * as z from 'zod';
import type { Statement } from '../../platform/database/commit.ts';
import { invalidField } from '../../platform/errors.ts';
import { blankable } from '../../platform/input/fields.ts';
import { loadPerson } from '../people/listing.ts';
import { proofFields, requireAuthentic } from '../sign-in/proof.ts';
import type { Account } from '../user.ts';
import type { SignedIn } from '../viewer.ts';
import { codeField, spendCode, wrongCode } from './codes.ts';

const fullProof = proofFields.extend({
  code: blankable(codeField).describe('Required if two-step sign-in is on'),
});

type FullProof = z.infer<typeof fullProof>;

/** Body fields for a route that a program may call without a password, but whose page asks for one. */
export const optionalProof = {
  proof: fullProof.optional().describe('If given, the call is refused unless it is right'),
};

/** Checks the viewer's proof, if they gave one. Answers with the writes that use its code up. */
export const checkOptionalProof = async (
  c: Context<SignedIn>,
  proof: FullProof | undefined,
): Promise<Statement[]> =>
  proof ? requireFullProof(c, await loadPerson(c.env.db, c.var.viewer.id), proof) : [];

/** The password, and the code if two-step sign-in is on. Answers with the writes that use the code up. */
export async function requireFullProof(
  c: Context<SignedIn>,
  account: Account,
  { password, code }: FullProof,
): Promise<Statement[]> {
  const { secondStep } = account;
  await requireAuthentic(c, account, password);
  if (!secondStep?.enabledAt) return [];
  if (code === undefined) throw invalidField('code', 'is required');
  const spent = await spendCode(c.env, secondStep, code);
  if (!spent) throw wrongCode(403);
  return spent;
}
