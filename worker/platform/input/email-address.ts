import { domainToASCII, domainToUnicode } from 'node:url';
import { text } from './fields.ts';

const LONGEST = 254;
const LABEL = '[\\p{L}\\p{M}\\p{N}-]';
const ADDRESS = new RegExp(
  `^(?=.{0,${LONGEST}}$)[^\\s\\p{C}@<>()[\\],;:"\\\\]+@(?:${LABEL}+\\.)+${LABEL}{2,}$`,
  'u',
);

/**
 * The one spelling under which an address is stored and compared: lower case, composed accents,
 * and its domain in its own script. What is no address comes back in lower case.
 */
export function canonicalAddress(typed: string): string {
  const plain = typed.toLowerCase().normalize('NFC');
  if (!ADDRESS.test(plain)) return plain;
  const [mailbox = '', domain = ''] = plain.split('@');
  if (!/\P{ASCII}|xn--/u.test(domain)) return plain;
  const ascii = domainToASCII(domain);
  // A domain of emoji has only its ASCII spelling, since the other could not be typed back in.
  return (
    [domainToUnicode(ascii), ascii]
      .map((spelling) => `${mailbox}@${spelling}`)
      .find((address) => ADDRESS.test(address)) ?? plain
  );
}

/** The address with its domain in ASCII, as mail servers need it. This form also exposes a look-alike domain. */
export const withAsciiDomain = (address: string): string =>
  address.replace(/(?<=@).*\P{ASCII}.*$/u, (domain) => domainToASCII(domain) || domain);

/**
 * The address as typed, and then the other spellings under which an earlier release may have stored
 * it. If two accounts turned out to share an address, one of them keeps its old spelling.
 */
export function spellingsOf(typed: string): string[] {
  const canonical = canonicalAddress(typed);
  const decomposed = canonical.replace(/^[^@]*/, (mailbox) => mailbox.normalize('NFD'));
  return [
    ...new Set([
      typed.toLowerCase(),
      ...[canonical, decomposed].flatMap((address) => [address, withAsciiDomain(address)]),
    ]),
  ];
}

/** For finding an account that exists, where `spellingsOf` needs the address as it was typed. */
export const typedEmail = text(LONGEST)
  .refine(
    (typed) => ADDRESS.test(canonicalAddress(typed)),
    'must be an email address, like name@example.com',
  )
  .meta({ format: 'email', minLength: 1, maxLength: LONGEST });

export const email = typedEmail
  .overwrite(canonicalAddress)
  .meta({ format: 'email', minLength: 1, maxLength: LONGEST });
