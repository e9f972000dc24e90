import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { registrations } from '../../../drizzle/registrations.ts';
import { personName } from '../../accounts/new-account.ts';
import { isStaff } from '../../accounts/user.ts';
import { signedIn } from '../../accounts/viewer.ts';
import { insertEach, isAmong } from '../../platform/database/bulk.ts';
import { commit, retryOnRace } from '../../platform/database/commit.ts';
import { invalidField, Refusal } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { email } from '../../platform/input/email-address.ts';
import { blankable } from '../../platform/input/fields.ts';
import { fold } from '../../platform/input/search.ts';
import { parseOrRefuse, queryString } from '../../platform/input/validation.ts';
import { spend } from '../../platform/rate-limits/rate-limit.ts';
import {
  columnsShape,
  layOut,
  requireColumns,
  ROSTER_LABELS,
  toColumns,
  type Layout,
} from '../../platform/rosters/columns.ts';
import { mark, readMarked } from '../../platform/rosters/marks.ts';
import { nameInRow, whyLeftOut } from '../../platform/rosters/names.ts';
import {
  flagField,
  rosterFileOf,
  rosterUpload,
  rowNotesShape,
  sheetField,
  type RowNote,
} from '../../platform/rosters/upload.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { randomToken } from '../../platform/secrets.ts';
import { readRows } from '../../platform/sheets/sheet-in.ts';
import { DAY, HOUR } from '../../platform/time.ts';
import { EVENT, guardNotCancelled, organising, requireMayInvite } from '../organising.ts';
import { guestSearchName, withHash } from '../registrations/registration.ts';
import type { ViewedEvent } from '../viewed-event.ts';
import { addedGuest, makeRoom, notifyAddedGuests } from './added-guests.ts';

export const MOST_IMPORTED_GUESTS = 1000;

const SHOWN = 100;

const guestFields = z.object({ name: personName, email: blankable(email) });

type Guest = z.infer<typeof guestFields> & { row: number };

const importShape = z.object({
  added: z.int(),
  seatsAdded: z.int().describe('How far the capacity rises'),
  refused: rowNotesShape,
  leftOut: rowNotesShape.describe(
    'Rows that are hidden, or name nobody or someone who is not to be added again',
  ),
  formerGuests: z
    .int()
    .describe(
      'How many were on the list and have cancelled, been corrected or deleted their account. Without `addAgain` they are left out',
    ),
  columns: columnsShape,
  guests: z
    .array(z.object({ row: z.int(), name: z.string(), email: z.string().optional() }))
    .describe(`The first ${SHOWN} who are added`),
});

export type GuestImport = z.infer<typeof importShape>;

export const importingRoutes = new Hono<Scoped>().post(
  `${EVENT}/guests/import`,
  describe('Give a seat to everyone in a CSV, .xlsx or .ods file, and mail their tickets', {
    200: importShape,
  }),
  signedIn,
  organising('attendees'),
  rosterUpload,
  queryString(
    z.object({
      dryRun: flagField,
      sheet: sheetField,
      addAgain: flagField.describe('Add the `formerGuests` too'),
    }),
  ),
  async (c) => {
    const [{ db, now }, { event, viewer }] = [c.env, c.var];
    const { dryRun, sheet, addAgain } = c.req.valid('query');
    requireMayInvite(event);
    await spend(c.env, { of: 'guest lists', key: viewer.id, limit: 60, windowMs: HOUR });
    const layout = await layOut(
      await rosterFileOf(c),
      { id: 0, track: 0, week: 0, cohort: 0 },
      sheet,
    );
    requireColumns(layout, {}, true);
    const { listed, refused, nobodies } = readGuests(layout);
    const { fresh, repeats, formerGuests } = await retryOnRace(async () => {
      const sorted = await withoutRepeats(c.env, event, listed, addAgain);
      const rows = sorted.fresh.map(({ name, email }) => ({
        id: newId(now),
        ...withHash(randomToken()),
        name,
        searchName: guestSearchName(name),
        email: email ?? null,
      }));
      if (dryRun) return sorted;
      const marks = mark(c.env, listOf(event), listed.map(keyOf));
      if (rows.length === 0) {
        await commit(c.env, marks);
        return sorted;
      }
      await spend(c.env, {
        of: 'imports of guests',
        key: viewer.id,
        limit: isStaff(viewer) ? 50 : 3,
        windowMs: DAY,
      });
      const ids = rows.map(({ id }) => id);
      await commit(c.env, [
        guardNotCancelled(event),
        ...marks,
        makeRoom(c.env, event, rows.length),
        insertEach(db, registrations, rows, addedGuest(c.env, event)),
        ...notifyAddedGuests(c.env, event, viewer, isAmong(registrations.id, ids), 'bulk'),
      ]);
      return sorted;
    });
    return c.json({
      added: fresh.length,
      seatsAdded: Math.max(0, event.seatsHeld + fresh.length - event.capacity),
      refused,
      leftOut: [...nobodies, ...repeats].sort((one, other) => one.row - other.row),
      formerGuests,
      columns: toColumns(layout),
      guests: fresh.slice(0, SHOWN),
    });
  },
);

function readGuests(layout: Layout) {
  const { name, firstName, lastName, email } = layout.places;
  const places = { name, firstName, lastName, email };
  const rows = readRows<keyof typeof places>(layout.sheet, places, ROSTER_LABELS);
  if (rows.length > MOST_IMPORTED_GUESTS)
    throw invalidField(
      'file',
      `has more than ${MOST_IMPORTED_GUESTS.toLocaleString('en')} rows: split it`,
    );
  const [listed, refused, nobodies]: [Guest[], RowNote[], RowNote[]] = [[], [], []];
  for (const { row, cells, fault, isHidden } of rows) {
    const reason =
      fault !== undefined || /[\p{L}\p{N}]/u.test(Object.values(cells).join())
        ? whyLeftOut(cells, isHidden)
        : 'It names nobody.';
    if (reason) nobodies.push({ row, message: reason });
    else if (fault) refused.push({ row, message: fault });
    else {
      try {
        listed.push({
          row,
          ...parseOrRefuse(guestFields, { name: nameInRow(cells, layout), email: cells.email }),
        });
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        refused.push({ row, message: `Its ${error.message}` });
      }
    }
  }
  return { listed, refused, nobodies };
}

/** A guest is identified by email address, or by name if they have no address. */
const keyOf = (guest: { name: string; email?: string | null }) => guest.email ?? fold(guest.name);

const listOf = ({ key }: ViewedEvent) => `guests of ${key}`;

/** Leaves out current guests, and former guests too, so that importing a file again undoes no cancellation. */
async function withoutRepeats(
  scope: Scope,
  event: ViewedEvent,
  listed: Guest[],
  addAgain: boolean,
) {
  const { name, email, status } = registrations;
  const [stored, imported] = await Promise.all([
    scope.db
      .select({ name, email, status })
      .from(registrations)
      .where(eq(registrations.eventKey, event.key)),
    readMarked(scope, listOf(event), listed.map(keyOf)),
  ]);
  const cancelled = new Set(stored.filter((each) => each.status === 'CANCELLED').map(keyOf));
  const known = new Set(stored.filter((each) => each.status !== 'CANCELLED').map(keyOf));
  const [fresh, repeats]: [Guest[], RowNote[]] = [[], []];
  let formerGuests = 0;
  for (const guest of listed) {
    const key = keyOf(guest);
    const leaveOut = (why: string) =>
      repeats.push({ row: guest.row, message: `${guest.email ?? guest.name} ${why}.` });
    const isFormer = !known.has(key) && (cancelled.has(key) || imported.has(key));
    if (isFormer) formerGuests += 1;
    if (known.has(key)) leaveOut('is already on the list');
    else if (!isFormer || addAgain) {
      fresh.push(guest);
      known.add(key);
    } else if (cancelled.has(key)) leaveOut('had a registration that was cancelled');
    else leaveOut('was imported before, and has since been corrected or has deleted their account');
  }
  return { fresh, repeats, formerGuests };
}
