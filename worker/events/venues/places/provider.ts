import type * as z from 'zod';
import type { Place } from '../venue.ts';

export const MOST_PLACES = 5;

export interface PlaceProvider {
  /** The credit that the provider's terms require beside its results. */
  credit: string;
  /** Whether its terms let more of a result be saved than the `placeId`. */
  mayBeSaved: boolean;
  search: (query: string) => Promise<Place[]>;
}

/**
 * Throws unless the provider answers in time, with success. Redirects are not followed, since they
 * would carry the API key.
 */
export async function callProvider(
  url: URL | string,
  timeoutMs: number,
  init: RequestInit = {},
): Promise<Response> {
  const response = await fetch(url, {
    ...init,
    redirect: 'manual',
    signal: AbortSignal.timeout(timeoutMs),
  });
  if (response.ok) return response;
  await response.body?.cancel();
  throw new Error(`${new URL(url).host} answered ${response.status}`);
}

export const readAs = async <Shape extends z.ZodType>(
  shape: Shape,
  calling: Promise<Response>,
): Promise<z.output<Shape>> => shape.parse(await (await calling).json());

export const joined = (...parts: (string | null | undefined)[]): string | null =>
  parts.filter(Boolean).join(' ') || null;
