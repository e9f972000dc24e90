/** A guest as `GET …/door` returns them. The server-rendered door page uses this file too. */
export interface Guest {
  id: string;
  name: string;
  status: string;
  partner: boolean;
  companyName: string | null;
  checkedInAt: string | null;
  isUnpaid?: boolean;
  tellApart?: string;
  ticketHash: string;
}

/** The answer to a check-in, or to any other change of a guest. */
export interface Changed {
  registration: Pick<Guest, 'id' | 'name' | 'status' | 'partner' | 'checkedInAt'> & {
    ticket?: string;
  };
}

const NOTES: Record<string, string> = {
  CHECKED_IN: 'Checked in',
  PENDING: 'Awaiting approval',
  WAITLISTED: 'On the waitlist',
  DECLINED: 'Declined',
  CANCELLED: 'Cancelled',
};

export const isExpected = ({ status, isUnpaid }: Guest): boolean =>
  status === 'REGISTERED' && !isUnpaid;

/** Why the guest is not expected at the door, or an empty string if they are. */
export const whyNotExpected = ({ status, isUnpaid }: Guest): string =>
  NOTES[status] ?? (isUnpaid ? 'Not paid yet' : '');

export const noteOn = (guest: Guest): string =>
  [guest.tellApart, guest.partner && `Partner, ${guest.companyName ?? ''}`, whyNotExpected(guest)]
    .filter(Boolean)
    .join(' · ');

export const nameOf = ({ name, tellApart }: Guest): string =>
  tellApart ? `${name} (${tellApart})` : name;

/** The button on a guest's row. */
export function moveFor(
  guest: Guest,
  givesSeats: boolean,
): { intent: string; label: string } | undefined {
  if (isExpected(guest)) return { intent: 'admit', label: 'Check in' };
  if (guest.status === 'CHECKED_IN') return { intent: 'undo', label: 'Undo' };
  return guest.status === 'WAITLISTED' && givesSeats
    ? { intent: 'seat', label: 'Give a seat' }
    : undefined;
}

export interface Report {
  name: string;
  admittedAt: string;
  firstAt: string | null;
}

export const clockTime = (instant: string, timeZone?: string): string =>
  new Date(instant).toLocaleTimeString('en-GB', { timeStyle: 'short', timeZone });

export const wordsOf = ({ name, admittedAt, firstAt }: Report, timeZone?: string): string =>
  firstAt
    ? `${name}'s ticket was let in twice, at ${[firstAt, admittedAt]
        .sort()
        .map((at) => clockTime(at, timeZone))
        .join(' and ')}.`
    : `${name} was let in at ${clockTime(admittedAt, timeZone)}, and had no place by then.`;
