export interface WallNode {
  id: string;
  name: string;
  anonymous?: true;
  avatar?: string;
  major?: string;
  year?: string | number;
}

export type WallMessage =
  | {
      type: 'snapshot';
      nodes: WallNode[];
      links: { source: string; target: string; createdAt: string }[];
    }
  | { type: 'connection'; from: WallNode; to: WallNode; createdAt: string };

/** Times are this screen's own, in milliseconds. */
export interface Person {
  node: WallNode;
  neighbours: Set<Person>;
  joinedAt: number;
  lastMetAt: number;
}

export interface Meeting {
  from: Person;
  to: Person;
  at: number;
}

const pairOf = (one: string, other: string) =>
  one < other ? `${one} ${other}` : `${other} ${one}`;

/** Who is here and who has met whom, by id, by neighbour and by pair. Views read it, and never write it. */
export class Room {
  readonly people = new Map<string, Person>();
  /** Oldest first. */
  meetings = new Map<string, Meeting>();

  /** Applies a message, and returns the meetings that are new. */
  take(message: WallMessage): Meeting[] {
    const now = Date.now();
    if (message.type === 'connection') {
      const [from, to] = [this.#admit(message.from, now), this.#admit(message.to, now)];
      return this.meetings.has(pairOf(from.node.id, to.node.id))
        ? []
        : [this.#join({ from, to, at: now })];
    }

    const known = this.meetings;
    this.meetings = new Map();
    const present = new Set(message.nodes.map(({ id }) => id));
    for (const id of this.people.keys()) if (!present.has(id)) this.people.delete(id);
    // A first snapshot's people appear one after another, over a second.
    message.nodes.forEach((node, index) => {
      this.#admit(
        node,
        known.size === 0 ? now + (1000 * index) / present.size : now,
      ).neighbours.clear();
    });
    return message.links.flatMap(({ source, target, createdAt }) => {
      const [from, to, before] = [
        this.people.get(source),
        this.people.get(target),
        known.get(pairOf(source, target)),
      ];
      if (!from || !to) return [];
      const meeting = this.#join(before ?? { from, to, at: Math.min(now, Date.parse(createdAt)) });
      return before ? [] : [meeting];
    });
  }

  /** Most connections first. */
  ranking(): Person[] {
    return [...this.people.values()].sort(
      (one, other) =>
        other.neighbours.size - one.neighbours.size || one.lastMetAt - other.lastMetAt,
    );
  }

  #admit(node: WallNode, joinedAt: number): Person {
    const person = this.people.get(node.id) ?? {
      node,
      neighbours: new Set(),
      joinedAt,
      lastMetAt: 0,
    };
    person.node = node;
    this.people.set(node.id, person);
    return person;
  }

  #join(meeting: Meeting): Meeting {
    const { from, to, at } = meeting;
    this.meetings.set(pairOf(from.node.id, to.node.id), meeting);
    from.neighbours.add(to);
    to.neighbours.add(from);
    for (const person of [from, to]) person.lastMetAt = Math.max(person.lastMetAt, at);
    return meeting;
  }
}

export const nameOf = ({ node }: Person): string => (node.anonymous ? 'Someone' : node.name);
