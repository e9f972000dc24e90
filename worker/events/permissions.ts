import { sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { eventRoles, events } from '../../drizzle/events.ts';
import type { EventRole } from '../../drizzle/vocabulary.ts';
import type { Viewpoint } from '../accounts/viewpoint.ts';
import { forbidden } from '../platform/errors.ts';

export const POWERS = [
  'edit',
  'attendees',
  'checkIn',
  'messages',
  'feedback',
  'delete',
  'roles',
  'lead',
] as const;
export type Power = (typeof POWERS)[number];

const ORGANISERS = ['LEAD', 'ASSISTANT'] as const;

/** Who may do what at an event. An admin may do all that its lead may. */
const PERMISSIONS: Record<Power, { roles: readonly EventRole[]; action: string }> = {
  edit: { roles: ORGANISERS, action: 'edit it' },
  attendees: { roles: ORGANISERS, action: 'manage its people' },
  checkIn: { roles: [...ORGANISERS, 'DOOR'], action: 'check people in' },
  messages: { roles: ORGANISERS, action: 'write to its guests' },
  feedback: { roles: ORGANISERS, action: 'manage its feedback' },
  delete: { roles: ['LEAD'], action: 'delete it' },
  roles: { roles: ['LEAD'], action: 'change roles' },
  lead: { roles: ['LEAD'], action: 'hand over the lead' },
};

export const isOrganiser = (role: EventRole | null): boolean =>
  ORGANISERS.some((organiser) => organiser === role);

/** A query for the user ids of an event's lead and assistants. */
export const organisersOf = (eventKey: string | SQLWrapper): SQL => sql`
  select hosted.lead_id from ${events} as hosted where hosted.key = ${eventKey}
  union select ${eventRoles.userId} from ${eventRoles} where ${eventRoles.eventKey} = ${eventKey} and ${eventRoles.role} = 'ASSISTANT'`;

export function powersOf(viewer: Viewpoint | null, role: EventRole | null): Power[] {
  const actingAs = viewer?.role === 'ADMIN' ? 'LEAD' : role;
  return POWERS.filter((power) => actingAs && PERMISSIONS[power].roles.includes(actingAs));
}

export function requirePower({ powers }: { powers: Power[] }, power: Power): void {
  if (powers.includes(power)) return;
  const { roles, action } = PERMISSIONS[power];
  throw forbidden(
    `Only this event's ${roles.includes('ASSISTANT') ? 'organisers' : 'lead'} or an admin can ${action}.`,
  );
}

interface Acting {
  powers: Power[];
  isViewerSuspended: boolean;
}

/** People in a suspended company can still read the events that they organise, and check guests in. */
export const mayChange = ({ powers, isViewerSuspended }: Acting, power: Power): boolean =>
  powers.includes(power) && (!isViewerSuspended || power === 'checkIn');

/** As `requirePower`, for a write. */
export function requirePowerToChange(event: Acting, power: Power): void {
  requirePower(event, power);
  if (!mayChange(event, power))
    throw forbidden(
      'Your company is suspended, so it cannot change an event or write to its guests.',
      'COMPANY_SUSPENDED',
    );
}
