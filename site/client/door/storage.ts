import { DOOR_LIST } from './sign-out.ts';
import type { Guest, Report } from './guest.ts';

export interface List {
  guests: Guest[];
  reports: Report[];
  readAt: string;
}

interface Admission {
  registrationId: string;
  scanId: string;
  admittedAt: string;
}

/** An undo names its check-in, so that it cannot undo a later one from another door. */
interface Undoing {
  registrationId: string;
  undoes: { scanId: string } | { checkedInAt: string };
}

type Unsent = Admission | Undoing;

/** What a door stores on the phone: the last guest list, and the check-ins and undos still to be sent. */
export class DoorStorage {
  list: List | undefined;
  readonly #listKey: string;
  readonly #queueKey: string;

  constructor(event: string) {
    [this.#listKey, this.#queueKey] = [DOOR_LIST + event, `door queue ${event}`];
    this.list =
      (JSON.parse(localStorage.getItem(this.#listKey) ?? 'null') as List | null) ?? undefined;
  }

  /** Read afresh each time, since another tab may have added to it. */
  get queue(): Unsent[] {
    return JSON.parse(localStorage.getItem(this.#queueKey) ?? '[]') as Unsent[];
  }

  set queue(unsent: Unsent[]) {
    if (unsent.length > 0) localStorage.setItem(this.#queueKey, JSON.stringify(unsent));
    else localStorage.removeItem(this.#queueKey);
  }

  /** The list, with the queue applied to it. */
  get guests(): Guest[] {
    const waiting = new Map(
      this.queue.map((each) => [each.registrationId, 'undoes' in each ? null : each.admittedAt]),
    );
    return (this.list?.guests ?? []).map((guest) => {
      const checkedInAt = waiting.get(guest.id);
      if (checkedInAt === undefined) return guest;
      return { ...guest, status: checkedInAt ? 'CHECKED_IN' : 'REGISTERED', checkedInAt };
    });
  }

  /** The queue is read afresh each time, so an entry is known by its contents. */
  unqueue(sent: Unsent): void {
    const { queue } = this;
    const place = queue.findIndex((each) => JSON.stringify(each) === JSON.stringify(sent));
    this.queue = queue.filter((_, index) => index !== place);
  }

  /** Returns false if the list is too large for localStorage. It is then kept only until the page closes. */
  keep(list: List): boolean {
    this.list = list;
    try {
      localStorage.setItem(this.#listKey, JSON.stringify(list));
      return true;
    } catch {
      localStorage.removeItem(this.#listKey);
      return false;
    }
  }

  amend(id: string, change: Partial<Guest>): void {
    if (this.list)
      this.keep({
        ...this.list,
        guests: this.list.guests.map((guest) =>
          guest.id === id ? { ...guest, ...change } : guest,
        ),
      });
  }
}
