import { callApi, type Reply } from '../api.ts';
import { eraseGuestLists } from './sign-out.ts';
import type { Changed } from './guest.ts';
import type { List, DoorStorage } from './storage.ts';

/** People in line cannot wait longer than this for each check-in. */
const TIMEOUT_MS = 3000;
const LIST_TIMEOUT_MS = 15_000;

/** A door's connection to the API, which may be down. */
export class Connection {
  state: 'up' | 'down' | 'refused' = navigator.onLine ? 'up' : 'down';
  isStored = true;
  readonly #path: string;
  readonly #storage: DoorStorage;
  readonly #onChange: () => void;
  #writes = 0;
  #catchingUp: Promise<void> | undefined;

  constructor(event: string, storage: DoorStorage, onChange: () => void) {
    this.#path = `/events/${event}`;
    this.#storage = storage;
    this.#onChange = onChange;
  }

  /** Undefined if no answer came. A path that starts with a slash is not under the event. */
  async send<Answer>(
    method: string,
    path: string,
    body?: object,
    key?: string,
  ): Promise<Reply<Answer> | undefined> {
    try {
      return await callApi<Answer>(path.startsWith('/') ? path : `${this.#path}/${path}`, {
        method,
        body,
        key,
        withinMs: TIMEOUT_MS,
      });
    } catch {
      this.state = 'down';
      return undefined;
    } finally {
      this.#writes += 1;
    }
  }

  /** Sends the queue, then reads the list. */
  catchUp(): Promise<void> {
    return (this.#catchingUp ??= this.#sendQueue()
      .then(() => this.#readList())
      .catch(() => {
        this.state = 'down';
      })
      .finally(() => {
        this.#catchingUp = undefined;
        this.#onChange();
      }));
  }

  async #sendQueue(): Promise<void> {
    for (let [next] = this.#storage.queue; next; [next] = this.#storage.queue) {
      const { registrationId } = next;
      const path = `${this.#path}/check-in`;
      const reply = await ('undoes' in next
        ? callApi<Changed>(`${path}/${registrationId}?${new URLSearchParams(next.undoes)}`, {
            method: 'DELETE',
          })
        : callApi<Changed>(path, { body: next }));
      // Drop the entry after a 409 (the API has reported the clash, or has nothing to undo) or a
      // 404. Any other refusal may be temporary, so keep the entry and stop.
      if ('refusal' in reply && ![404, 409].includes(reply.status)) return;
      if ('answer' in reply) {
        const { status, checkedInAt } = reply.answer.registration;
        this.#storage.amend(registrationId, { status, checkedInAt });
      }
      this.#storage.unqueue(next);
    }
  }

  async #readList(): Promise<void> {
    const writesBefore = this.#writes;
    const list: List = { guests: [], reports: [], readAt: new Date().toISOString() };
    for (let cursor: string | null = ''; cursor !== null;) {
      const reply: Reply<List & { nextCursor: string | null }> = await callApi(
        `${this.#path}/door?cursor=${cursor}`,
        {
          method: 'GET',
          withinMs: LIST_TIMEOUT_MS,
        },
      );
      if ('refusal' in reply) {
        if (![401, 403, 404].includes(reply.status)) throw new Error(reply.refusal.message);
        this.state = 'refused';
        this.#storage.list = undefined;
        eraseGuestLists();
        return;
      }
      list.guests.push(...reply.answer.guests);
      list.reports = reply.answer.reports;
      cursor = reply.answer.nextCursor;
    }
    // A write finished while the list was loading, so the list may be stale.
    if (this.#writes !== writesBefore) return this.#readList();
    this.state = 'up';
    this.isStored = this.#storage.keep(list);
  }
}
