import type { MailCause } from '../../drizzle/notification-kinds.ts';
import type { Statement } from '../platform/database/batch.ts';
import { queueMail } from '../platform/mail/queue.ts';
import type { Scope } from '../platform/scope.ts';

interface News {
  cause: MailCause;
  subject: string;
  body: string;
}

/** Tells an address of a change to how its account is entered. Nobody can turn this mail off. */
export const mailAccountNews = (
  scope: Scope,
  { id, email }: { id: string; email: string },
  { cause, subject, body }: News,
): Statement[] =>
  queueMail(scope, { subject, cause, about: accountNewsOf(id) }, [
    { to: email, body, linkPath: '/account' },
  ]);

/** What that mail is `about`, by which it is found again at whichever address it went to. */
export const accountNewsOf = (userId: string): string => `/account/${userId}`;
