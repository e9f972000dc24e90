import type { AstroGlobal } from 'astro';
import type { QuestDetail, Submission } from '../../../worker/public.ts';
import { attachments } from '../forms/editing/field-kinds.ts';
import { formsFor } from '../forms/editing/forms-for.ts';
import type { Form } from '../forms/form.ts';

// The forms of a quest's page that edit something which is already there.

export const submissionForms = formsFor((api) => api.quests[':id'].submission).$patch({
  correct: {
    url: 'Link to your work',
    previewUrl: 'Preview',
    howToCheck: 'How to check it',
    howToGoLive: 'How to put it live',
    notes: 'Notes',
    fileIds: { label: 'Files', ...attachments },
  },
});

export const submissionValues = (submission?: Submission) =>
  submission && { ...submission, fileIds: submission.files.map(({ id }) => id) };

export const accessForms = formsFor((api) => api.quests[':id']['access-notes']).$put({
  access: { text: 'Access notes' },
});

export const accessValues = ({ accessNotes }: QuestDetail) => ({ text: accessNotes?.text });

export const showcaseForms = formsFor((api) => api.quests[':id'].showcase).$post({
  showcase: { agreed: 'Give the party credit' },
});

/** Saves any of them, if it was posted. Answers with its confirmation if it went through. */
export async function saveWorkForm(page: AstroGlobal, id: string, form: Form) {
  const route = page.locals.api.quests[':id'];
  const param = { id };
  const readQuest = async () => (await form.send(route.$get({ param })))?.quest;

  if (form.intent === 'correct') {
    const saved = await submissionForms.correct.save(page, form, {
      id,
      read: async () => submissionValues((await readQuest())?.submissions.at(-1)),
      send: (json) => route.submission.$patch({ param, json }),
    });
    return saved && 'Your submission is corrected.';
  }
  if (form.intent === 'showcase') {
    const saved = await showcaseForms.showcase.save(page, form, {
      id,
      read: () => readQuest().then((quest) => quest && { agreed: quest.isShowcased }),
      send: (_changes, json) => route.showcase.$post({ param, json }),
    });
    return saved && 'Your choice is saved.';
  }
  if (form.intent !== 'access') return undefined;
  const saved = await accessForms.access.save(page, form, {
    id,
    read: () => readQuest().then((quest) => quest && accessValues(quest)),
    send: (_changes, json) => route['access-notes'].$put({ param, json }),
    // Notes that can no longer be read show as blank, and a blank must still erase them.
    always: true,
  });
  return saved && `The access notes are ${form.optional('text') ? 'saved' : 'erased'}.`;
}
