import type Stripe from 'stripe';
import * as z from 'zod';
import { conflict, Refusal } from '../../platform/errors.ts';
import { clip } from '../../platform/input/fields.ts';
import type { Settings } from '../../platform/settings.ts';
import { after, DAY, SECOND } from '../../platform/time.ts';

const ANSWERS_WITHIN = 10 * SECOND;
/** How long we keep fetching further pages of one of Stripe's lists. */
const LISTS_FOR = 20 * SECOND;

/** The library is loaded only here, so a guild without Stripe never pays for it. */
export async function openStripe({
  STRIPE_SECRET_KEY = '',
  STRIPE_API_URL,
}: Settings): Promise<Stripe> {
  const { default: Client } = await import('stripe');
  const { hostname, port, protocol } = new URL(STRIPE_API_URL);
  const isSecure = protocol === 'https:';
  return new Client(STRIPE_SECRET_KEY, {
    host: hostname,
    port: port || (isSecure ? 443 : 80),
    protocol: isSecure ? 'https' : 'http',
    httpClient: Client.createFetchHttpClient((url, init) => fetch(url, init)),
    timeout: ANSWERS_WITHIN,
    // A call that moves money is looked up before it is repeated.
    maxNetworkRetries: 0,
    telemetry: false,
  });
}

export class StripeFailure extends Error {
  /** The HTTP status, if Stripe answered. Stripe replays that answer for the same idempotency key. */
  readonly status: number | undefined;
  /** Stripe understood the call and did not carry it out. After any other failure the outcome is unknown. */
  readonly isRefusal: boolean;

  constructor(message: string, status?: number, isRefusal = false) {
    super(message);
    this.status = status;
    this.isRefusal = isRefusal;
  }
}

/** Stripe's library reports some failures as successes, so every answer is validated against the fields that we use. */
export async function answerOf<Shape extends z.ZodType>(
  shape: Shape,
  calling: Promise<unknown>,
): Promise<z.output<Shape>> {
  const result = shape.safeParse(
    await calling.catch((error: unknown) => {
      throw failureOfStripe(error);
    }),
  );
  if (!result.success) throw new StripeFailure('Stripe gave an answer that the guild cannot read.');
  return result.data;
}

/** Every page of one of Stripe's lists. */
export async function allPagesOf<Shape extends z.ZodType<{ id: string }>>(
  shape: Shape,
  list: (page: { limit: number; starting_after?: string }) => Promise<unknown>,
): Promise<z.output<Shape>[]> {
  const pageShape = z.object({ data: z.array(shape), has_more: z.boolean().optional() });
  const all: z.output<Shape>[] = [];
  const lastStart = Date.now() + LISTS_FOR;
  while (Date.now() < lastStart) {
    const page = await answerOf(pageShape, list({ limit: 100, starting_after: all.at(-1)?.id }));
    all.push(...page.data);
    if (!page.has_more || page.data.length === 0) return all;
  }
  throw new StripeFailure('Stripe did not finish a list in time.');
}

function failureOfStripe(error: unknown): StripeFailure {
  const {
    statusCode: status,
    rawType,
    message = '',
  } = Object(error) as { statusCode?: number; rawType?: string; message?: string };
  if (!status) return new StripeFailure('Stripe could not be reached.');
  // Stripe's own message would repeat part of the secret key.
  if (status === 401) return new StripeFailure('Stripe does not accept STRIPE_SECRET_KEY.', status);
  const isRefusal = [400, 402, 403, 404].includes(status) && rawType !== 'idempotency_error';
  return new StripeFailure(
    isRefusal ? `Stripe refused: ${clip(message, 300)}` : `Stripe answered ${status}.`,
    status,
    isRefusal,
  );
}

/** For `catch`, in a route. */
export function refuseIfStripeFails(error: unknown): never {
  if (!(error instanceof StripeFailure)) throw error;
  throw error.isRefusal
    ? conflict('STRIPE_REFUSED', error.message)
    : new Refusal(503, 'UNAVAILABLE', `${error.message} Try again shortly.`, {
        retryAfterSeconds: 5,
      });
}

/** Stripe counts these two currencies in hundredths, though they have no smaller unit. */
export const scaleAtStripe = (currency: string): number =>
  ['ISK', 'UGX'].includes(currency) ? 100 : 1;

const WATCHED_FOR = 180 * DAY;

/**
 * If Stripe's webhook is lost, cron finds the change. It checks a new payment often and an old one
 * rarely: after eight quiet days, once a day. That comes to about a hundred checks in all.
 */
export function nextCheckOf(changedAt: string, now: string): string | null {
  const quiet = Math.max(0, Date.parse(now) - Date.parse(changedAt));
  return quiet < WATCHED_FOR ? after(now, quiet / 8) : null;
}
