import { outbox } from '../../../drizzle/platform.ts';
import { clip } from '../../platform/input/fields.ts';
import { after, DAY, HOUR, MINUTE } from '../../platform/time.ts';

/** The address or the message was refused, so a retry would be refused too. */
const PERMANENT =
  /\bE_(RECIPIENT_SUPPRESSED|RECIPIENT_REFUSED|VALIDATION_ERROR|FIELD_MISSING|CONTENT_TOO_LARGE|TOO_MANY_\w+|HEADERS?_\w+)\b/;
/** A used-up quota or a wrong set-up, which can take days to fix. */
const SLOW_TO_CLEAR =
  /\bE_(DAILY_LIMIT_EXCEEDED|RATE_LIMIT_EXCEEDED|SENDER_NOT_VERIFIED|SENDER_DOMAIN_NOT_AVAILABLE|RECIPIENT_NOT_ALLOWED|SMTP_SET_UP)\b/;

const WAITS_FOR = 7 * DAY;
/** For any other error. The waits double from a minute, so the last try comes after about 17 hours. */
const MOST_ATTEMPTS = 11;

/** The mail service's error code, if it gave one, followed by its message. */
export function describeFailure(error: unknown): string {
  const { code, message = String(error) } = Object(error) as { code?: unknown; message?: string };
  return clip(
    typeof code === 'string' && !message.includes(code) ? `${code}: ${message}` : message,
    300,
  );
}

/** When to try a mail again after this failure, or null to give it up. */
export function nextAttemptAfter(
  failure: string,
  { attempts, createdAt, lastError }: typeof outbox.$inferSelect,
  now: string,
): string | null {
  if (PERMANENT.test(failure)) return null;
  const wait = 2 ** (attempts - 1) * MINUTE;
  // `lastError` counts too, or the attempts spent on a quota would make the next error the last.
  if (SLOW_TO_CLEAR.test(`${failure} ${lastError ?? ''}`))
    return now < after(createdAt, WAITS_FOR) ? after(now, Math.min(wait, HOUR)) : null;
  return attempts < MOST_ATTEMPTS ? after(now, wait) : null;
}
