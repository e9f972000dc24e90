import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { questForms } from '../quests/brief-form.ts';
import { Form } from './form.ts';
import { readPostedForm } from './posted-form.ts';

const posting = (body, headers) =>
  readPostedForm(new Request('https://guild.test/', { method: 'POST', body, headers }));
const formOf = (posted) => Form.of({ locals: { posted }, response: {} });

function multipart(entries) {
  const data = new FormData();
  for (const [name, value] of entries) data.append(name, value);
  return data;
}

describe.each([
  ['a plain form', (entries) => new URLSearchParams(entries)],
  ['a form with files', multipart],
])('%s', (_, encode) => {
  it('gives back each name with its values, in order', async () => {
    const name = fc.constantFrom('a', 'b.0.c', '__proto__', 'constructor', 'é & =');
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(name, fc.string({ unit: 'grapheme' })), { minLength: 1 }),
        async (entries) => {
          const form = formOf(await posting(encode(entries)));
          for (const [sought] of entries) {
            const values = entries.filter(([each]) => each === sought).map(([, value]) => value);
            expect([form.all(sought), form.text(sought)]).toEqual([values, values[0]]);
          }
          expect(form.everything).toHaveLength(entries.length);
        },
      ),
      { seed: 20_310_107, numRuns: 150 },
    );
  });

  it('takes 5,000 fields and refuses one more', async () => {
    const fields = (count) => encode(Array.from({ length: count }, () => ['texts', 'a']));
    expect(formOf(await posting(fields(5000))).all('texts')).toHaveLength(5000);
    const refusal = await posting(fields(5001));
    expect([refusal.status, await refusal.text()]).toEqual([
      413,
      'This form has more than 5,000 fields.',
    ]);
  });
});

it('reads any bytes as some form, or as an empty one', async () => {
  const type = fc.constantFrom(
    'application/x-www-form-urlencoded',
    'multipart/form-data; boundary=a',
    'multipart/form-data',
    'text/plain',
  );
  await fc.assert(
    fc.asyncProperty(fc.uint8Array(), type, async (bytes, sent) => {
      expect(await posting(bytes, { 'Content-Type': sent })).toBeInstanceOf(Map);
    }),
    { seed: 20_310_108, numRuns: 200 },
  );
});

it('stops reading a post of no declared length at its limit', async () => {
  let sent = 0;
  const endless = new ReadableStream({
    pull(controller) {
      sent += 1;
      controller.enqueue(Buffer.alloc(1024 * 1024, 'a'));
    },
  });
  expect((await posting(endless)).status).toBe(413);
  expect(sent).toBeLessThan(7);
});

it('drops typed list markers from criteria, and keeps what only looks like one', () => {
  const typed =
    '- Works\n  3. Is fast\n* [x] Has a test\n•\tScales\n-\n-1 is refused\n3.5 s at most\n2026. A year';
  expect(
    questForms.edit.bodyOf(Form.holding({ acceptanceCriteria: typed })).acceptanceCriteria,
  ).toEqual([
    'Works',
    'Is fast',
    'Has a test',
    'Scales',
    '-1 is refused',
    '3.5 s at most',
    '2026. A year',
  ]);
});
