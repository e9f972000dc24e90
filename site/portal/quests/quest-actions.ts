import type { Api } from '../../../worker/client.ts';
import type { Action, Correction, Quest, QuestDetail } from '../../../worker/public.ts';
import { asParameter } from '../address.ts';
import { fileIdsIn } from '../forms/attachments.ts';
import type { Form } from '../forms/form.ts';
import { fateOfParts } from './parts.ts';

/** What the quest page's forms can ask for. */
export type Intent =
  | Action
  | Exclude<Correction, 'triage'>
  | 'help'
  | 'extension'
  | 'extension/grant'
  | 'cancellation'
  | 'requests/close'
  | 'review/take'
  | 'review/give-back'
  | 'party/invite'
  | 'party/uninvite'
  | 'party/join'
  | 'party/leave'
  | 'party/lead'
  | 'party/remove'
  | 'deadline';

/** Sends whichever of the quest page's forms was posted. Answers with the quest if it went through. */
export async function sendAction(
  api: Api,
  id: string,
  form: Form,
  partyShare?: number | null,
): Promise<Quest | undefined> {
  const route = api.quests[':id'];
  const { party } = route;
  const param = { id };
  const target = { param, query: { version: form.text('version') } };
  const verdict = { decision: form.chosen('decision'), notes: form.text('notes') };
  const because = { reason: form.text('reason') };
  const fileIds = fileIdsIn(form);
  const work = {
    url: form.text('url'),
    notes: form.text('notes'),
    previewUrl: form.text('previewUrl').trim(),
    howToCheck: form.text('howToCheck'),
    howToGoLive: form.text('howToGoLive'),
    fileIds,
  };
  const checks = {
    commit: form.text('commit'),
    override: form.text('override'),
    checksConfirmed: form.isChecked('asksChecks') ? form.isChecked('checksConfirmed') : undefined,
  };
  const calls: Record<Exclude<Intent, 'revision'>, () => ReturnType<typeof route.claim.$post>> = {
    claim: () => route.claim.$post(target),
    release: () => route.release.$post({ ...target, json: because }),
    submit: () => route.submit.$post({ ...target, json: work }),
    help: () => route.help.$post({ param, json: { body: form.text('body'), fileIds } }, form.once),
    extension: () =>
      route.extension.$post({ ...target, json: { ...because, deadline: form.text('deadline') } }),
    'extension/grant': () => route.extension.grant.$post(target),
    cancellation: () => route.cancellation.$post({ ...target, json: because }),
    'requests/close': () =>
      route.requests.close.$post({ ...target, json: { ...because, kind: form.text('kind') } }),
    review: () =>
      route.review.$post({ ...target, json: { ...verdict, ...checks, criteria: ticksIn(form) } }),
    'review/take': () => route.review.take.$post({ param }),
    'review/give-back': () => route.review.take.$delete({ param }),
    accept: () => route.accept.$post(target),
    'revision/start': () => route.revision.start.$post(target),
    escalation: () =>
      route.escalation.$post({
        ...target,
        json: { ...verdict, partyShare, mayClaimAgain: form.isChecked('mayClaimAgain') },
      }),
    cancel: () =>
      route.cancel.$post({
        ...target,
        json: { ...because, partyShare, cancelSubQuests: form.isChecked('cancelSubQuests') },
      }),
    retriage: () => route.retriage.$post({ ...target, json: because }),
    readmit: () => route.readmit.$post({ ...target, json: because }),
    rerank: () =>
      route.rerank.$post({ ...target, json: { ...because, rank: form.chosen('rank') } }),
    'take-back': () => route['take-back'].$post({ ...target, json: because }),
    reopen: () =>
      route.reopen.$post({ ...target, json: { ...because, deadline: form.text('deadline') } }),
    'party/invite': () => party.invitations.$post({ param, json: { email: form.text('email') } }),
    'party/uninvite': () =>
      party.invitations[':userId'].$delete({
        param: { id, userId: asParameter(form.text('userId')) },
      }),
    'party/join': () => party.join.$post({ param }),
    'party/leave': () => party.leave.$post(target),
    'party/lead': () => party.lead.$post({ ...target, json: { userId: form.text('userId') } }),
    'party/remove': () =>
      party.members[':userId'].$delete({
        ...target,
        param: { id, userId: asParameter(form.text('userId')) },
      }),
    deadline: () => route.deadline.$post({ ...target, json: { deadline: form.text('deadline') } }),
  };
  const call = form.pick(calls);
  return call && (await form.send(call()))?.quest;
}

/** A criterion with neither mark was not checked. A note's field shows only beside "Not met". */
const ticksIn = (form: Form) =>
  form
    .entries('criteria', 'id')
    .filter((at) => form.isChecked(`${at}met`))
    .map((at) => {
      const met = form.text(`${at}met`) === 'true';
      return { id: form.text(`${at}id`), met, note: met ? null : form.text(`${at}note`) };
    });

const INTENT_OF: Partial<Record<string, Intent>> = {
  JOINED: 'party/join',
  LEFT: 'party/leave',
  REMOVED: 'party/remove',
  LEAD_PASSED: 'party/lead',
  DEADLINE_EXTENDED: 'deadline',
  RERANKED: 'rerank',
  RETRIAGED: 'retriage',
  READMITTED: 'readmit',
  EXTENSION_ASKED: 'extension',
  CANCELLATION_ASKED: 'cancellation',
  REQUEST_DECLINED: 'requests/close',
  REQUEST_WITHDRAWN: 'requests/close',
  PASS_TAKEN_BACK: 'take-back',
  SIGN_OFF_UNDONE: 'take-back',
  REOPENED: 'reopen',
};

/** For the rest, the state that the quest has reached says it. */
const CONFIRMATIONS: Partial<Record<Intent, string>> = {
  claim: 'This quest is yours. Good luck!',
  'revision/start': 'The client can see that you have started.',
  'party/invite': 'They are invited.',
  'party/uninvite': 'The invitation has ended.',
  'party/join': 'You are in the party.',
  'party/leave': 'You have left the party.',
  'party/lead': 'The party has a new leader.',
  'party/remove': 'They are out of the party.',
  deadline: 'The deadline is extended, and the party and the client are told.',
  'review/take': 'It is yours. Other reviewers can see that.',
  'review/give-back': 'It is free for any reviewer to take.',
  help: 'The review team is told, and will answer in the internal thread.',
  extension: 'The client and the review team are asked. Until one agrees, the deadline stands.',
  'extension/grant': 'The party has the time that it asked for.',
  cancellation: 'The review team is asked, and will tell you what it decides.',
  'requests/close': 'The request is closed.',
  retriage: 'It is off the board. Split off its parts, or size it again.',
  readmit: 'Its earlier party may take it again, and is told.',
  rerank: 'The rank is changed, and the party carries on.',
  'take-back': 'The pass is taken back, and the work is waiting for review again.',
};

/** For a tutorial, or a quest of the guild's own. */
const WITH_NO_CLIENT: Partial<Record<Intent, string>> = {
  deadline: 'The deadline is extended, and the party is told.',
  extension: 'The review team is asked. Until it agrees, the deadline stands.',
};

/** Whether a refused post was the second of a double click, whose first has done the job. */
export const isAlreadyDone = (quest: QuestDetail, form: Form): boolean =>
  quest.history.some(
    ({ version, step, action, byViewer }) =>
      byViewer &&
      (action ?? INTENT_OF[step]) === form.intent &&
      version === Number(form.text('version')) + 1,
  );

export function confirmationOf(intent: string, quest: Quest): string {
  const { status, holds, company, tutorial, partCounts } = quest;
  const own =
    (company ? undefined : WITH_NO_CLIENT[intent as Intent]) ?? CONFIRMATIONS[intent as Intent];
  if (own) return own;
  if (tutorial && intent === 'release')
    return 'The copy is discarded. The tutorial can be started again.';
  const confirmations: Record<Quest['status'], string> = {
    OPEN:
      holds.length > 0
        ? 'The quest is open again, and held off the board for now.'
        : 'The quest is back on the board.',
    IN_PROGRESS: 'Returned to the party with your notes.',
    SUBMITTED: 'Submitted. This page shows who acts next.',
    DELIVERED: 'Delivered to the client.',
    REVISION_REQUESTED: 'The party will make the changes.',
    ESCALATED: 'The review team will settle this quest.',
    COMPLETED: 'The quest is complete.',
    CANCELLED: `The quest is cancelled.${partCounts ? ` ${fateOfParts(partCounts)}` : ''}`,
  };
  return confirmations[status];
}
