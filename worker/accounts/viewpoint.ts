import type { Database } from '../platform/database/drizzle.ts';
import { preparedRead, type Selects } from '../platform/database/prepared-read.ts';
import type { Scope } from '../platform/scope.ts';
import type { User } from './user.ts';

/** All of a user that decides what they may see. Every `User` is one. */
export interface Viewpoint extends Pick<
  User,
  'id' | 'email' | 'emailVerified' | 'role' | 'rank' | 'ticketFor'
> {
  company: { id: string } | null;
  bootcamp: { graduatedAt: string | null; eligibleForRealQuests: boolean } | null;
}

/**
 * A `preparedRead` that depends on who is asking. Its SQL is built once for each kind of viewer,
 * and whatever is personal to the viewer is bound.
 */
export function preparedReadFor<
  Viewer extends Viewpoint | null,
  Bound extends string,
  Input extends Partial<Record<Bound, string>>,
  const Reads extends Selects,
>(bound: Bound[], build: (db: Database, viewer: Viewer, input: Input) => Reads) {
  const read = preparedRead([...bound, ...BOUND], (db, input: Partial<Record<string, string>>) =>
    build(db, viewpointIn(input) as Viewer, input as Input),
  );
  const inputOf = (viewer: Viewer, input: Input) => ({ ...input, ...flatten(viewer) });
  return Object.assign(
    (scope: Scope, viewer: Viewer, input: Input) => read(scope, inputOf(viewer, input)),
    { inBatch: (viewer: Viewer, input: Input) => read.inBatch(inputOf(viewer, input)) },
  );
}

const BOUND = [
  'viewerId',
  'viewerEmail',
  'viewerTicketFor',
  'viewerCompanyId',
  'viewerGraduatedAt',
] as const;

/** The fields that have few values. `viewerKind` holds them as JSON. */
type Kind = Pick<Viewpoint, 'role' | 'rank' | 'emailVerified'> & { isEligible?: boolean };

function flatten(viewer: Viewpoint | null) {
  if (!viewer) return null;
  const { role, rank, emailVerified, bootcamp } = viewer;
  const kind: Kind = { role, rank, emailVerified, isEligible: bootcamp?.eligibleForRealQuests };
  return {
    viewerId: viewer.id,
    viewerEmail: viewer.email,
    viewerTicketFor: viewer.ticketFor,
    viewerCompanyId: viewer.company?.id,
    viewerGraduatedAt: bootcamp?.graduatedAt ?? undefined,
    viewerKind: JSON.stringify(kind),
  };
}

function viewpointIn(input: Partial<Record<string, string>>): Viewpoint | null {
  const { viewerId: id, viewerEmail: email, viewerCompanyId, viewerKind } = input;
  if (!id || email === undefined || !viewerKind) return null;
  const { isEligible, ...kind } = JSON.parse(viewerKind) as Kind;
  const graduatedAt = input.viewerGraduatedAt ?? null;
  // `satisfies` demands the optional fields too, so a field added to `Viewpoint` cannot be left out.
  return {
    ...kind,
    id,
    email,
    ticketFor: input.viewerTicketFor,
    company: viewerCompanyId ? { id: viewerCompanyId } : null,
    bootcamp: isEligible === undefined ? null : { graduatedAt, eligibleForRealQuests: isEligible },
  } satisfies Record<keyof Viewpoint, unknown>;
}
