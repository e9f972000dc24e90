import type { Rank, Role } from '../../drizzle/vocabulary.ts';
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
 * and the viewer's id, address, company and date of graduation are bound.
 */
export function preparedReadFor<
  Viewer extends Viewpoint | null,
  Bound extends string,
  Input extends Partial<Record<Bound, string>>,
  const Reads extends Selects,
>(bound: Bound[], build: (db: Database, viewer: Viewer, input: Input) => Reads) {
  const read = preparedRead([...bound, ...BOUND], (db, input: Partial<Record<string, string>>) =>
    build(db, standingIn(input) as Viewer, input as Input),
  );
  const inputOf = (viewer: Viewer, input: Input) => ({ ...input, ...flatten(viewer) });
  return Object.assign(
    (scope: Scope, viewer: Viewer, input: Input) => read(scope, inputOf(viewer, input)),
    { inBatch: (viewer: Viewer, input: Input) => read.inBatch(inputOf(viewer, input)) },
  );
}

const BOUND = ['viewerId', 'viewerEmail', 'viewerCompanyId', 'viewerGraduatedAt'] as const;

const flatten = (viewer: Viewpoint | null) =>
  viewer && {
    viewerId: viewer.id,
    viewerEmail: viewer.email,
    viewerCompanyId: viewer.company?.id,
    viewerGraduatedAt: viewer.bootcamp?.graduatedAt ?? undefined,
    viewerKind: JSON.stringify([
      viewer.role,
      viewer.rank,
      viewer.emailVerified,
      viewer.bootcamp?.eligibleForRealQuests,
    ]),
  };

function standingIn(input: Partial<Record<string, string>>): Viewpoint | null {
  const {
    viewerId: id,
    viewerEmail: email,
    viewerCompanyId,
    viewerGraduatedAt = null,
    viewerKind,
  } = input;
  if (!id || email === undefined || !viewerKind) return null;
  const [role, rank, emailVerified, isEligible] = JSON.parse(viewerKind) as [
    Role,
    Rank,
    boolean,
    boolean | null,
  ];
  return {
    id,
    email,
    emailVerified,
    role,
    rank,
    company: viewerCompanyId ? { id: viewerCompanyId } : null,
    bootcamp:
      isEligible === null
        ? null
        : { graduatedAt: viewerGraduatedAt, eligibleForRealQuests: isEligible },
  };
}
