import { eq } from 'drizzle-orm';
import { sessions } from '../../drizzle/accounts.ts';
import { startSession } from '../accounts/sessions.ts';
import { app } from '../app.ts';
import { commit } from '../platform/batch.ts';
import { openScope, type Bindings, type Scope } from '../platform/scope.ts';
import { randomToken } from '../platform/secrets.ts';
import { after, DAY, HOUR } from '../platform/time.ts';

export interface Actor {
  id: string;
  email: string;
}

/** Seeding sends no mail and calls no rate-limited route. */
export const stageBindings = (DB: D1Database) =>
  ({
    DB,
    EMAIL: { send: () => Promise.resolve({ messageId: 'demo' }) },
    JWT_SECRET: randomToken(),
    BOOTCAMP_WEBHOOK_SECRET: randomToken(),
    DEMO_MODE: 'true',
  }) as unknown as Bindings;

/** Plays the guild's past through the real API, so the demo can hold no state that the rules forbid. */
export class Stage {
  readonly #bindings: Bindings;
  readonly #context: ExecutionContext;
  readonly #today = new Date().toISOString();
  #now = this.#today;

  constructor(bindings: Bindings, context: ExecutionContext) {
    this.#bindings = bindings;
    this.#context = context;
  }

  goBack(days: number): void {
    this.#now = after(this.#today, -days * DAY);
  }

  /** A scope some hours after the last one. */
  later(hours: number): Scope {
    this.#now = after(this.#now, hours * HOUR);
    if (this.#now > this.#today)
      throw new Error('A demo story runs into the future. Start it earlier.');
    return openScope(this.#bindings, this.#now);
  }

  async post<Answer>(
    hours: number,
    actor: Actor,
    path: string,
    body: object = {},
  ): Promise<Answer> {
    const scope = this.later(hours);
    const { token, write } = await startSession(scope, actor);
    await commit(scope.db, [write]);
    const headers = { Authorization: `Bearer ${token}`, 'Content-Type': 'application/json' };
    const response = await app.request(
      `/api${path}`,
      { method: 'POST', headers, body: JSON.stringify(body) },
      scope,
      this.#context,
    );
    await scope.db.delete(sessions).where(eq(sessions.userId, actor.id));
    if (!response.ok) throw new Error(`POST ${path}: ${await response.text()}`);
    return response.json<Answer>();
  }
}
