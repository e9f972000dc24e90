import { dateIn, type Branding, type Quest, type SavedDraft } from '../../../worker/public.ts';
import { fileIdsIn, fileValues } from '../forms/attachments.ts';
import type { Form } from '../forms/form.ts';
import { typedAmount } from '../money.ts';

/** A quest or a draft, as the brief's fields hold it. */
export const briefValues = (
  quest: Partial<Quest> | SavedDraft,
  { currency, timeZone }: Branding,
) => ({
  price: typedAmount(quest.price, currency),
  ...fileValues(quest.files ?? []),
  title: quest.title,
  description: quest.description,
  rank: 'holds' in quest && quest.holds?.includes('TRIAGE') ? undefined : quest.rank,
  track: quest.track ?? 'BOOTCAMP',
  acceptanceCriteria: quest.acceptanceCriteria
    ?.map((each) => (typeof each === 'string' ? each : each.description).replaceAll('\n', ' '))
    .join('\n'),
  deliverables: quest.deliverables?.join('\n'),
  techStack: quest.techStack?.join(', '),
  repoUrl: quest.repoUrl,
  estimatedHours: quest.estimatedHours,
  deadline: quest.deadline && dateIn(timeZone, quest.deadline),
  partySize: quest.partySize ?? 1,
});

/** The brief's fields, as the API takes them. */
export const briefFrom = (form: Form) => ({
  title: form.text('title'),
  description: form.text('description'),
  rank: form.optional('rank'),
  fileIds: fileIdsIn(form),
  track: form.optional('track'),
  acceptanceCriteria: itemsIn(form, 'acceptanceCriteria'),
  deliverables: itemsIn(form, 'deliverables'),
  techStack: form.text('techStack'),
  repoUrl: form.text('repoUrl').trim(),
  estimatedHours: form.number('estimatedHours') ?? null,
  deadline: form.text('deadline'),
  partySize: form.number('partySize'),
  maxRevisions: form.number('maxRevisions'),
  xpReward: form.number('xpReward'),
});

export const todayIn = (timeZone: string): string => dateIn(timeZone, new Date().toISOString());

/** A draft can wait longer than its deadline. The API only warns of that, so the page refuses it. */
export function acceptsDeadline(form: Form, { timeZone }: Branding): boolean {
  const today = todayIn(timeZone);
  const hasPassed = (form.optional('deadline') ?? today) < today;
  if (hasPassed) form.refuse('deadline', 'has passed. Choose a later day, or leave it blank');
  return !hasPassed;
}

const LIST_MARKER = /^\s*(?:[-*+•‣◦–—]|\(?\d{1,2}[.)])(?:\s+|$)(?:\[[ xX]\]\s+)?/;

/** One a line. The page draws its own bullets, so typed ones go; "-1" and "3.5 s" are no markers. */
const itemsIn = (form: Form, name: string) =>
  form
    .lines(name)
    .map((line) => line.replace(LIST_MARKER, ''))
    .filter((line) => line.trim());

export const draftPageOf = ({ id }: { id: string }): string => `/company/quests/new?draft=${id}`;

export function newsOfPosting({ holds }: Quest): string {
  if (holds.length === 0)
    return 'Your quest is on the board. We will tell you when a party claims it.';
  if (holds.join() === 'FUNDING')
    return 'Your quest is saved. It goes on the board once it is paid for.';
  return holds.join() === 'TRIAGE'
    ? 'Your quest is with the review team, who will size it and put it on the board.'
    : 'Your quest is saved, and is not on the board yet. This page says what it waits for.';
}
