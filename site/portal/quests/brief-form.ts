import { dateIn, type Branding, type Quest, type SavedDraft } from '../../../worker/public.ts';
import { amount, attachments, withCommas } from '../forms/editing/field-kinds.ts';
import { formsFor } from '../forms/editing/forms-for.ts';
import type { Form } from '../forms/form.ts';
import { TRACK_LABELS } from '../labels.ts';

const LIST_MARKER = /^\s*(?:[-*+•‣◦–—]|\(?\d{1,2}[.)])(?:\s+|$)(?:\[[ xX]\]\s+)?/;

/** One a line. The page draws its own bullets, so typed ones go; "-1" and "3.5 s" are no markers. */
const itemsIn = (form: Form, name: string) =>
  form
    .lines(name)
    .map((line) => line.replace(LIST_MARKER, ''))
    .filter((line) => line.trim());

const brief = {
  title: 'Title',
  description: 'Description',
  fileIds: { label: 'Files', ...attachments },
  acceptanceCriteria: { label: 'Acceptance criteria', read: itemsIn },
  price: { label: 'Price', ...amount },
  rank: 'Rank',
  track: { label: 'Track', labels: TRACK_LABELS },
  partySize: { label: 'Party size', read: (form: Form, name: string) => form.number(name) ?? 1 },
  deliverables: { label: 'Deliverables', read: itemsIn },
  techStack: { label: 'Tech stack', ...withCommas },
  repoUrl: 'Repository',
  estimatedHours: 'Estimated hours',
  deadline: 'Deadline',
};

export const questForms = formsFor((api) => api.quests[':id']).$patch(
  {
    edit: { ...brief, maxRevisions: 'Revision limit', xpReward: 'XP reward' },
  },
  { checkReach: 'It is not stored. The page sends it until the warning is accepted.' },
);

export const draftForms = formsFor((api) => api.drafts[':id']).$patch({ brief });

/** A quest or a draft, as the brief's fields hold it. */
export const briefValues = (
  quest: Partial<Quest> | SavedDraft,
  { currency, timeZone }: Branding,
) => ({
  currency,
  files: quest.files,
  fileIds: quest.files?.map(({ id }) => id),
  price: quest.price,
  title: quest.title,
  description: quest.description,
  rank: 'holds' in quest && quest.holds?.includes('TRIAGE') ? undefined : quest.rank,
  track: quest.track ?? 'BOOTCAMP',
  acceptanceCriteria: quest.acceptanceCriteria?.map((each) =>
    typeof each === 'string' ? each : each.description,
  ),
  deliverables: quest.deliverables,
  techStack: quest.techStack,
  repoUrl: quest.repoUrl,
  estimatedHours: quest.estimatedHours,
  deadline: quest.deadline && dateIn(timeZone, quest.deadline),
  partySize: quest.partySize ?? 1,
  // Blank, these two stay as they are.
  maxRevisions: undefined,
  xpReward: undefined,
});

export const todayIn = (timeZone: string): string => dateIn(timeZone, new Date().toISOString());

/** A draft can wait longer than its deadline. The API only warns of that, so the page refuses it. */
export function acceptsDeadline(form: Form, { timeZone }: Branding): boolean {
  const today = todayIn(timeZone);
  const hasPassed = (form.optional('deadline') ?? today) < today;
  if (hasPassed) form.refuse('deadline', 'has passed. Choose a later day, or leave it blank');
  return !hasPassed;
}

/** Nothing is smaller than rank F, so a warning could not change that choice. */
export const checksReach = (form: Form, rank: string | null | undefined): boolean =>
  rank !== 'F' && !form.isChecked('anyReach');

/** What a sub-quest starts with. A part is due when its whole is, unless that day has passed. */
export function startOfSubQuest({ repoUrl, deadline, isSized }: Quest): Partial<Quest> {
  const isAhead = deadline !== null && deadline > new Date().toISOString();
  return { repoUrl, deadline: !isSized && isAhead ? deadline : null };
}

export const draftPageOf = ({ id }: { id: string }): string => `/company/quests/new?draft=${id}`;

export function newsOfPosting({ holds }: Quest, isClient: boolean): string {
  // Only a client is told of a claim.
  if (holds.length === 0 && !isClient) return 'The quest is on the board.';
  if (holds.length === 0)
    return 'Your quest is on the board. We will tell you when a party claims it.';
  if (holds.join() === 'FUNDING')
    return 'Your quest is saved. It goes on the board once it is paid for.';
  return holds.join() === 'TRIAGE'
    ? 'Your quest is with the review team, who will size it and put it on the board.'
    : 'Your quest is saved, and is not on the board yet. This page says what it waits for.';
}
