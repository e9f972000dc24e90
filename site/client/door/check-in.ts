import type { Reply } from '../api.ts';
import type { Verdict } from '../scanner.ts';
import { clockTime, isExpected, whyNotExpected, type Changed } from './guest.ts';
import type { Connection } from './connection.ts';
import type { DoorStorage } from './storage.ts';

export interface Door {
  connection: Connection;
  storage: DoorStorage;
}

export type Outcome = Verdict & { ticket?: string };

const NEEDS_NETWORK: Verdict = {
  tone: 'warn',
  text: 'No answer came, and this needs the network. Try again.',
};

const welcome = ({ name, partner }: Changed['registration']): Verdict => ({
  tone: 'good',
  text: `✓ ${name} is checked in${partner ? ', as a partner' : ''}.`,
});

/**
 * Checks a guest in: through the API if it responds, and otherwise against the stored list. Throws
 * if neither works.
 */
export async function admit(
  door: Door,
  who: { ticket: string } | { registrationId: string },
  scanId: string,
): Promise<Verdict> {
  const { connection, storage } = door;
  const ticketHash =
    'ticket' in who && (await hashOf(who.ticket.trim().replace(/^.*\/ticket\//, '')));
  const find = () =>
    storage.guests.find((guest) =>
      'ticket' in who ? guest.ticketHash === ticketHash : guest.id === who.registrationId,
    );
  const isUnsent = storage.queue.some(({ registrationId }) => registrationId === find()?.id);
  if (!isUnsent && (connection.state !== 'down' || !storage.list)) {
    const reply = await connection.send<Changed>('POST', 'check-in', { ...who, scanId });
    if (reply) return outcomeOf(door, reply, welcome);
  }
  if (!storage.list) throw new Error('The door has no list.');

  const guest = find();
  if (!guest)
    return {
      tone: 'bad',
      text: `✕ That is not a ticket on the list, as it was at ${clockTime(storage.list.readAt)}.`,
    };
  if (guest.checkedInAt)
    return {
      tone: 'warn',
      text: `✕ ${guest.name} was already checked in at ${clockTime(guest.checkedInAt)}.`,
    };
  if (!isExpected(guest))
    return {
      tone: 'bad',
      text: `✕ ${guest.name} has no place: ${whyNotExpected(guest).toLowerCase()}.`,
    };
  // Reuse the scan's id, in case the request that got no response did arrive.
  storage.queue = [
    ...storage.queue,
    { registrationId: guest.id, scanId, admittedAt: new Date().toISOString() },
  ];
  return welcome(guest);
}

export async function undo(door: Door, id: string): Promise<Verdict> {
  const { connection, storage } = door;
  const guest = storage.guests.find((each) => each.id === id);
  const unsent = storage.queue.findLast(({ registrationId }) => registrationId === id);
  if (!unsent && connection.state !== 'down') {
    const reply = await connection.send<Changed>('DELETE', `check-in/${id}`);
    if (reply)
      return outcomeOf(door, reply, ({ name }) => ({
        tone: 'warn',
        text: `${name} is no longer checked in.`,
      }));
  }
  if (!guest?.checkedInAt) return NEEDS_NETWORK;
  // A queued check-in may have reached the API even though its response was lost, so undo it there too.
  const admission = unsent && 'scanId' in unsent ? unsent : undefined;
  const undoes = admission ? { scanId: admission.scanId } : { checkedInAt: guest.checkedInAt };
  storage.queue = [...storage.queue, { registrationId: id, undoes }];
  if (admission) storage.unqueue(admission);
  return {
    tone: 'warn',
    text: `${guest.name} is no longer checked in at this door. The guild is told when the network is back.`,
  };
}

export const giveSeat = async (door: Door, id: string): Promise<Verdict> =>
  outcomeOf(
    door,
    await door.connection.send<Changed>('POST', `/registrations/${id}/admit`),
    ({ name }) => ({
      tone: 'warn',
      text: `${name} has a seat, and can now be checked in.`,
    }),
  );

export const addWalkIn = async (door: Door, person: object, key: string): Promise<Outcome> =>
  outcomeOf(
    door,
    await door.connection.send<Changed>('POST', 'guests', { ...person, checkIn: true }, key),
    welcome,
  );

function outcomeOf(
  { storage }: Door,
  reply: Reply<Changed> | undefined,
  say: (guest: Changed['registration']) => Verdict,
): Outcome {
  if (!reply) return NEEDS_NETWORK;
  if ('refusal' in reply)
    return {
      tone: reply.refusal.code === 'ALREADY_CHECKED_IN' ? 'warn' : 'bad',
      text: `✕ ${reply.refusal.message}`,
    };
  const { id, status, checkedInAt, ticket } = reply.answer.registration;
  storage.amend(id, { status, checkedInAt });
  return { ...say(reply.answer.registration), ticket };
}

async function hashOf(ticket: string): Promise<string> {
  const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(ticket));
  return Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, '0')).join('');
}
