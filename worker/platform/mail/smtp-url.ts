import * as z from 'zod';

const isDecodable = (part: string) => {
  try {
    decodeURIComponent(part);
    return true;
  } catch {
    return false;
  }
};

function isSmtpUrl(typed: string): boolean {
  const url = URL.parse(typed);
  return (
    url !== null &&
    /^smtps?:$/.test(url.protocol) &&
    url.hostname !== '' &&
    // A password with a bare / or # in it would otherwise be taken for a path, and its start for a port.
    url.pathname.length <= 1 &&
    url.hash === '' &&
    [url.username, url.password].every(isDecodable)
  );
}

export const smtpUrl = z
  .string()
  .refine(isSmtpUrl, {
    error:
      'must be like smtps://USER:PASSWORD@HOST:465 or smtp://USER:PASSWORD@HOST:587, with any / # ? or % in the password percent-encoded',
    abort: true,
  })
  .transform((typed) => {
    const { protocol, hostname, port, username, password } = new URL(typed);
    const startsWithTls = protocol === 'smtps:';
    const host = hostname.toLowerCase().replace(/^\[|\]$/g, '');
    return {
      host,
      port: Number(port) || (startsWithTls ? 465 : 587),
      startsWithTls,
      isLoopback: ['localhost', '127.0.0.1', '::1'].includes(host),
      user: decodeURIComponent(username),
      password: decodeURIComponent(password),
    };
  });

export type SmtpServer = z.infer<typeof smtpUrl>;
