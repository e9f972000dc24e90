import { env } from 'cloudflare:workers';
import { expect, it } from 'vitest';
import { bindings, runCron, travel } from '../../testing/api.ts';
import { openScope } from '../scope.ts';
import { DAY, HOUR } from '../time.ts';
import { keepUnsentForm, authorSealOf, readUnsentForm } from './unsent-forms.ts';

const scope = openScope(bindings);
const stored = async () => (await env.UPLOADS.list({ prefix: 'unsent-form.' })).objects;

it('keeps nothing for a mark that is not ours', async () => {
  const [, seal] = authorSealOf(scope, 'member').split(' ');
  for (const mark of ['', 'member', `stranger ${seal}`])
    expect(await keepUnsentForm(scope, mark, 'A form')).toBeUndefined();
  expect(await stored()).toEqual([]);
});

it('keeps a form unreadable without its token, for a day', async () => {
  const token = await keepUnsentForm(scope, authorSealOf(scope, 'member'), 'A test login');
  const [{ key }] = await stored();
  expect(`${key} ${await (await env.UPLOADS.get(key)).text()}`).not.toMatch(
    new RegExp(`${token}|test login`),
  );

  travel(DAY - HOUR);
  await runCron();
  expect(await readUnsentForm(scope, token)).toBe('A test login');
  travel(2 * HOUR);
  await runCron();
  expect(await stored()).toEqual([]);
});

it("keeps only so many of one person's in an hour", async () => {
  const keep = () => keepUnsentForm(openScope(bindings), authorSealOf(scope, 'busy'), 'A form');
  for (let count = 0; count < 30; count++) await keep();
  await expect(keep()).rejects.toMatchObject({ status: 429 });
});
