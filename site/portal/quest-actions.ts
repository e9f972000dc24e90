import type { QuestDetail } from '../../worker/quests/detail.ts';
import type { Quest } from '../../worker/quests/quest.ts';
import type { Api } from './api.ts';
import type { Form } from './form.ts';

/** Sends whichever of the quest page's forms was posted. Answers with the quest if it went through. */
export async function sendAction(api: Api, id: string, form: Form): Promise<Quest | undefined> {
  const route = api.quests[':id'];
  const target = { param: { id }, query: { version: form.text('version') } };
  const verdict = { decision: form.optional('decision'), notes: form.text('notes') };
  const calls: Record<string, (() => ReturnType<typeof route.claim.$post>) | undefined> = {
    claim: () => route.claim.$post(target),
    release: () => route.release.$post(target),
    submit: () =>
      route.submit.$post({ ...target, json: { url: form.text('url'), notes: form.text('notes') } }),
    review: () => route.review.$post({ ...target, json: verdict }),
    accept: () => route.accept.$post(target),
    'revision/start': () => route.revision.start.$post(target),
    escalation: () => route.escalation.$post({ ...target, json: verdict }),
    cancel: () => route.cancel.$post(target),
  };
  const call = Object.hasOwn(calls, form.intent) ? calls[form.intent] : undefined;
  return call && (await form.send(call()))?.quest;
}

/** Whether a refused post was the second of a double click, whose first has done the job. */
export const isAlreadyDone = (quest: QuestDetail, form: Form): boolean =>
  quest.history.some(
    ({ version, action, byViewer }) =>
      byViewer && action === form.intent && version === Number(form.text('version')) + 1,
  );

export function confirmationOf(intent: string, { status }: Quest): string {
  if (intent === 'claim') return 'This quest is yours. Good luck!';
  if (intent === 'revision/start') return 'The client can see that you have started.';
  const confirmations: Record<Quest['status'], string> = {
    OPEN: 'The quest is back on the board.',
    IN_PROGRESS: 'Returned to the party with your notes.',
    SUBMITTED: 'Submitted. A senior will review it next.',
    DELIVERED: 'Delivered to the client.',
    REVISION_REQUESTED: 'The party will make the changes.',
    ESCALATED: 'The review team will settle this quest.',
    COMPLETED: 'The quest is complete, and the party has its XP.',
    CANCELLED: 'The quest is cancelled.',
  };
  return confirmations[status];
}
