import { eq } from 'drizzle-orm';
import * as z from 'zod';
import { hidings } from '../../../drizzle/moderation.ts';
import { COMPANY_ABSENCES, COMPANY_STANDINGS } from '../../../drizzle/vocabulary.ts';
import { historyEntryShape, historySeenBy, selectHistory } from './lifecycle/history.ts';
import { isIn, WITH_THE_PARTY } from './lifecycle/transitions.ts';
import { defineSection } from './part.ts';
import { isPartyOrStaff } from './viewing/viewer-side.ts';

/** The core's own fields in a quest's detail. */
export const coreSection = defineSection({
  shape: {
    history: z.array(historyEntryShape),
    isWithTheParty: z.boolean().describe('The next move is to submit work'),
    canReport: z.boolean(),
    canHide: z.boolean().describe('Or show it again'),
    hiddenReason: z.string().nullable().describe('Why staff have hidden it, if they have'),
    companyStanding: z.enum(COMPANY_STANDINGS).nullable().describe('For the client and staff'),
    companyAbsence: z
      .enum(COMPANY_ABSENCES)
      .nullable()
      .describe('Set while nobody can sign in for its client. For the party and staff'),
  },
  read: (db, _viewer, { id }) => ({
    history: selectHistory(db, id),
    hiding: db.select({ reason: hidings.reason }).from(hidings).where(eq(hidings.questId, id)),
  }),
  show: ({ viewer, quest, viewerSide, party }, { history, hiding: [hiding] }) => ({
    history: historySeenBy(viewerSide, history, viewer, party?.id),
    isWithTheParty: isIn(WITH_THE_PARTY, quest),
    canReport: viewer.role === 'ADVENTURER' && !quest.tutorial && !hiding,
    canHide: viewerSide === 'staff' && !quest.tutorial,
    hiddenReason: hiding?.reason ?? null,
    companyStanding:
      viewerSide === 'client' || viewerSide === 'staff' ? quest.companyStanding : null,
    companyAbsence: isPartyOrStaff(viewerSide) ? quest.companyAbsence : null,
  }),
});
