import { startSession, tokenFor } from '../accounts/sessions/sessions.ts';
import { app } from '../app.ts';
import type { GuildEvent } from '../events/event.ts';
import type { Registration } from '../events/registrations/registration.ts';
import { parseEvent } from '../github/parse-event.ts';
import { commit } from '../platform/database/commit.ts';
import { fold } from '../platform/input/folding.ts';
import { openScope, type Bindings, type Scope } from '../platform/scope.ts';
import { randomToken } from '../platform/secrets.ts';
import { after, DAY, HOUR } from '../platform/time.ts';
import { handleGitHubEvent } from '../quests/checks/github-events.ts';

interface Visitor {
  name: string;
  email: string;
}

export interface Actor extends Visitor {
  id: string;
}

export const visitorNamed = (name: string): Visitor => ({
  name,
  email: `${fold(name).replace(' ', '.')}@visitor.example`,
});

export type Stores = Pick<Bindings, 'DB' | 'UPLOADS'>;

/** Seeding sends no mail, updates no live wall, and is not rate limited. */
export const stageBindings = ({ DB, UPLOADS }: Stores) =>
  ({
    DB,
    UPLOADS,
    EMAIL: { send: () => Promise.resolve({ messageId: 'demo' }) },
    RATE_LIMITER: {
      getByName: () => ({ take: () => Promise.resolve(0), wait: () => Promise.resolve(0) }),
    },
    WALL: {
      getByName: () => ({ catchUp: () => Promise.resolve(), redraw: () => Promise.resolve() }),
    },
    JWT_SECRET: randomToken(),
    BOOTCAMP_WEBHOOK_SECRET: randomToken(),
    DEMO_MODE: 'true',
  }) as unknown as Bindings;

/** Plays the guild's past through the real API, so the demo can hold no state that the rules forbid. */
export class Stage {
  readonly #bindings: Bindings;
  readonly #context: ExecutionContext;
  readonly #today = new Date().toISOString();
  readonly #tokens = new Map<string, string>();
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

  post<Answer>(
    hours: number,
    actor: Actor | null,
    path: string,
    body: object = {},
  ): Promise<Answer> {
    return this.call(hours, actor, 'POST', path, body);
  }

  async call<Answer>(
    hours: number,
    actor: Actor | null,
    method: string,
    path: string,
    body: object = {},
  ): Promise<Answer> {
    const scope = this.later(hours);
    const headers = {
      Authorization: actor ? `Bearer ${await this.#tokenOf(scope, actor)}` : '',
      'Content-Type': 'application/json',
    };
    const response = await app.request(
      `/api${path}`,
      {
        method,
        headers,
        body: body instanceof Uint8Array ? Buffer.from(body) : JSON.stringify(body),
      },
      scope,
      this.#context,
    );
    if (!response.ok) throw new Error(`${method} ${path}: ${await response.text()}`);
    return response.json<Answer>();
  }

  /** Registers for an event: signed in if `who` has an account, and otherwise as a visitor. */
  async register(
    hours: number,
    event: Pick<GuildEvent, 'id' | 'year'>,
    who: Actor | Visitor,
    more: object = {},
  ): Promise<Registration> {
    const body = { eventID: event.id, year: event.year, name: who.name, email: who.email, ...more };
    const actor = 'id' in who ? who : null;
    return (await this.post<{ registration: Registration }>(hours, actor, '/registrations', body))
      .registration;
  }

  /** One of GitHub's events, as its webhook would bring it. */
  async sendGitHubEvent(name: string, payload: object): Promise<void> {
    const scope = this.later(0);
    const event = parseEvent(name, () => payload, scope.now);
    if (event) await handleGitHubEvent(scope, event);
  }

  /** Each actor gets a new session each day. The seed deletes them all at the end. */
  async #tokenOf(scope: Scope, actor: Actor): Promise<string> {
    const key = `${actor.id} ${scope.now.slice(0, 10)}`;
    const known = this.#tokens.get(key);
    if (known) return known;
    const { id, write } = startSession(scope, actor.id);
    const token = await tokenFor(scope, id, actor);
    await commit(scope, [write]);
    this.#tokens.set(key, token);
    return token;
  }
}
