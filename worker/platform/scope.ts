import { Connection } from './database/connection.ts';
import { openDatabase, type Database } from './database/drizzle.ts';
import { withLocalAddress } from './http/local-address.ts';
import type { RateLimiter } from './rate-limits/rate-limiter.ts';
import { parseSettings, type Settings } from './settings.ts';

export interface Bindings {
  DB: D1Database;
  RATE_LIMITER: DurableObjectNamespace<RateLimiter>;
  EMAIL: SendEmail;
  UPLOADS: R2Bucket;
}

export type Errand = 'mail' | 'webhooks' | 'github' | 'heldChecks' | 'stripe' | 'positions';

/** All that one request works with. A page shares its scope with the API calls that it makes. */
export interface Scope {
  readonly bindings: Bindings;
  readonly settings: Settings;
  readonly connection: Connection;
  readonly db: Database;
  /** One instant for everything that the request writes. */
  readonly now: string;
  /** The background work that the request's writes have queued. See worker/errands.ts. */
  readonly errands: Set<Errand>;
  /** Warnings to show the sender about a write that succeeded. */
  readonly warnings: Set<string>;
}

/** The Hono environment of every route: `c.env` is the scope. */
export interface Scoped {
  Bindings: Scope;
}

const parsed = new WeakMap<Bindings, Settings>();

export function openScope(
  bindings: Bindings,
  now = new Date().toISOString(),
  bookmark?: string,
): Scope {
  const settings = parsed.get(bindings) ?? parseSettings(bindings);
  parsed.set(bindings, settings);
  const connection = new Connection(
    bindings.DB.withSession(settings.READ_REPLICAS && bookmark ? bookmark : 'first-primary'),
  );
  return {
    bindings,
    settings: withLocalAddress(settings),
    connection,
    db: openDatabase(connection),
    now,
    errands: new Set(),
    warnings: new Set(),
  };
}
