import { domainToASCII } from 'node:url';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { get, ok, post, rowsOf, statusOf } from '../../testing/api.ts';
import { hosted, register, registered } from '../../testing/records/events.ts';
import { tokenMailedTo } from '../../testing/stand-ins/mailbox.ts';
import { onboard, person, studentFields } from '../../testing/records/people.ts';
import { email as emailField, spellingsOf, withAsciiDomain } from './email-address.ts';

const password = 'a long password';

describe.each([
  ['lena@müller.example', 'lena@xn--mller-kva.example'],
  ['rené@school.example', 'RENE\u0301@school.example'],
  ['raj@भारत.example', 'raj@xn--h2brj9c.example'],
  ['kim@wide.example', 'kim@ｗｉｄｅ.example'],
])('%s', (canonical, other) => {
  it(`is the same address as ${other}, at every door`, async () => {
    const fields = studentFields({ email: other });
    await ok(onboard(fields));
    await ok(onboard({ ...fields, email: canonical }));
    const [mailbox, domain] = canonical.split('@');
    const onTheWire = `${mailbox}@${domainToASCII(domain)}`;
    await ok(post('/auth/password', undefined, { token: tokenMailedTo(onTheWire), password }));
    const event = await hosted();
    await registered(event, { email: other });
    for (const email of [canonical, other]) {
      expect((await ok(post('/auth/login', undefined, { email, password }))).user.email).toBe(
        canonical,
      );
      expect(
        await statusOf(post('/auth/register', undefined, { name: 'X', email, password })),
      ).toBe(409);
      expect(await statusOf(register(event, { email }))).toBe(409);
      expect((await ok(get(`/admin/users?q=${email}`, await person('ADMIN')))).users).toHaveLength(
        1,
      );
    }
  });
});

it('takes ADMIN_EMAIL_DOMAIN in either spelling', async () => {
  const { id, ...admin } = await person('GUEST');
  await rowsOf("update users set email = 'kim@bücher.example' where id = ?", id);
  expect(
    (
      await ok(
        get('/users/self', admin, { settings: { ADMIN_EMAIL_DOMAIN: 'xn--bcher-kva.example' } }),
      )
    ).user.role,
  ).toBe('ADMIN');
});

describe('any address', () => {
  const word = fc.string({
    unit: fc.constantFrom(...'abzAZ09éÉüßİσΣςя田한भाｗ', 'e\u0301', 'xn--', '-'),
    minLength: 1,
    maxLength: 8,
  });
  const addresses = fc.tuple(word, word).map(([mailbox, label]) => `${mailbox}@${label}.example`);
  const options = { seed: 20_310_102, numRuns: 2000 };

  it('has one form, which all of its spellings reach and which is taken again as it is', () => {
    fc.assert(
      fc.property(addresses, (typed) => {
        const canonical = emailField.parse(typed);
        for (const spelling of [
          canonical,
          withAsciiDomain(canonical),
          ...spellingsOf(typed),
          ` ${typed.normalize('NFD')} `,
        ])
          expect(emailField.parse(spelling)).toBe(canonical);
      }),
      options,
    );
  });

  it('is refused, or has one @ and nothing that could end a header', () => {
    const noisy = fc.tuple(addresses, fc.string({ unit: 'binary', maxLength: 2 }), fc.nat(20));
    fc.assert(
      fc.property(noisy, ([address, noise, at]) => {
        const { data = 'refused@guild.test' } = emailField.safeParse(
          address.slice(0, at) + noise + address.slice(at),
        );
        expect(withAsciiDomain(data)).toMatch(/^[^\s@<>,;]+@[^\s@<>,;/]+$/u);
      }),
      options,
    );
  });
});
