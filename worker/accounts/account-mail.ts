import type { MailCause } from '../../drizzle/notification-kinds.ts';
import type { Statement } from '../platform/database/commit.ts';
import { queueMail } from '../platform/mail/queue.ts';
import type { Scope } from '../platform/scope.ts';

interface News {
  cause: MailCause;
  subject: string;
  body: string;
}

/** Mails someone that the way they sign in has changed. Nobody can turn this mail off. */
export const mailAccountNews = (
  scope: Scope,
  { id, email }: { id: string; email: string },
  { cause, subject, body }: News,
): Statement[] =>
  queueMail(scope, { subject, cause, about: accountNewsOf(id) }, [
    { to: email, body, linkPath: '/account' },
  ]);

/** The `about` of an account's security mail, which finds that mail whichever address it went to. */
export const accountNewsOf = (userId: string): string => `/account/${userId}`;
