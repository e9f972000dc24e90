import * as z from 'zod';
import { defineSection, type QuestPart } from '../core/part.ts';
import { escalationRoutes } from './escalations.ts';
import { draftFrom, draftShape } from './follow-up.ts';
import { revisionRoutes } from './requesting.ts';
import { revisionShape, selectRevisions, toRevision, updateRevision } from './revision.ts';

const section = defineSection({
  shape: {
    revisions: z.array(revisionShape),
    draft: draftShape
      .nullable()
      .describe(
        'With ?followUp=; else for the client, once the review team has ruled a request to be new scope',
      ),
  },
  read: (db, _viewer, { id }) => ({ revisions: selectRevisions(db, id) }),
  show({ quest, viewerSide }, { revisions }) {
    const newScope = revisions.find(({ isNewScope }) => isNewScope);
    return {
      revisions: viewerSide === 'onlooker' ? [] : revisions.map(toRevision),
      draft: newScope && viewerSide === 'client' ? draftFrom(quest, newScope.description) : null,
    };
  },
});

/** The client's requests for changes, and the review team's ruling once they pass the limit. */
export const revisionsPart = {
  routes: [revisionRoutes, escalationRoutes],
  onStep(change) {
    const { scope, step, to } = change;
    if (!to || to === 'REVISION_REQUESTED' || to === 'ESCALATED') return [];
    const isNewScope = step === 'RULED_NEW_SCOPE';
    return updateRevision(change, { status: 'RESOLVED', resolvedAt: scope.now, isNewScope });
  },
  section,
} satisfies QuestPart;
