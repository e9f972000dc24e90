import type { Api } from '../../../worker/client.ts';
import { clip, MOST_FILES, type AttachedFile } from '../../../worker/public.ts';
import { ask } from '../api.ts';
import { Form } from './form.ts';

/** The ids of the files that a form has ticked. */
export const fileIdsIn = (form: Form): string[] => [...new Set(form.all('fileIds'))];

/** The attached files. Their names are posted as hidden fields, so showing them again needs no read. */
export const filesIn = (form: Form) =>
  fileIdsIn(form)
    .slice(0, 2 * MOST_FILES)
    .map((id) => ({ id, name: form.text(`fileName.${id}`) }));

export const fileValues = (files: Pick<AttachedFile, 'id' | 'name'>[]) => ({
  fileIds: files.map(({ id }) => id),
  ...Object.fromEntries(files.map(({ id, name }) => [`fileName.${id}`, name])),
});

/**
 * Uploads the files that were posted without JavaScript, and adds them to the form so that a
 * refusal loses none. Returns false if a file was refused. The other files are still kept.
 */
export async function uploadChosen(api: Api, form: Form): Promise<boolean> {
  const chosen = form.takeFiles('files');
  if (chosen.length > MOST_FILES) {
    form.refuse('fileIds', `must be at most ${MOST_FILES}: choose them again`);
    return false;
  }
  for (const file of chosen) {
    // The form's key gives a double click the same file ids, so the two posts are recognised as one.
    const { data, error, status } = await ask(
      api.files.$post(
        { query: { name: file.name } },
        { ...form.once, init: { body: await file.arrayBuffer() } },
      ),
    );
    if (error)
      form.refuse(
        'files',
        `“${clip(file.name, 80)}” was not added. ${error.message.replace(/^file /, 'It ').replace(/\.$/, '')}`,
        status,
      );
    if (!data) continue;
    form.add('fileIds', data.file.id);
    form.add(`fileName.${data.file.id}`, data.file.name);
  }
  return form.refusal === undefined;
}
