import { element } from './element.ts';

// Uploads each file as it is chosen, pasted or dropped. With no script, files go with the form.

for (const field of document.querySelectorAll<HTMLElement>('[data-files]')) enhance(field);

function enhance(field: HTMLElement): void {
  const input = field.querySelector<HTMLInputElement>('input[type=file]');
  const list = field.querySelector('[data-kept]');
  const form = input?.form;
  if (!input || !list || !form) return;
  for (const hint of field.querySelectorAll<HTMLElement>(
    '[data-with-script], [data-without-script]',
  ))
    hint.hidden = !hint.hidden;

  let running = 0;
  const count = (change: number) => {
    running += change;
    input.setCustomValidity(running > 0 ? 'Wait for the files to upload.' : '');
  };
  const add = async (file: File) => {
    const bar = element('progress', { max: 1, value: 0, ariaLabel: `Uploading ${file.name}` });
    const row = element('p', { textContent: file.name });
    list.append(row);
    row.append(bar);
    count(1);
    try {
      const { most, mebibytes } = field.dataset;
      if (running + list.querySelectorAll(':checked').length > Number(most))
        throw new Error(`At most ${most ?? ''} files go with one form.`);
      if (file.size > Number(mebibytes) * 1024 * 1024)
        throw new Error(`It is larger than ${mebibytes ?? ''} MiB.`);
      row.replaceWith(keptRow(await upload(file, bar)));
      form.dispatchEvent(new Event('input'));
    } catch (error) {
      row.replaceWith(
        element('p', {
          className: 'fault',
          textContent: `“${file.name}” was not added. ${(error as Error).message}`,
        }),
      );
    }
    count(-1);
  };
  const addAll = (files: FileList | null | undefined, event: Event) => {
    if (!files?.length) return;
    event.preventDefault();
    field.closest('details')?.setAttribute('open', '');
    for (const fault of list.querySelectorAll('.fault')) fault.remove();
    for (const file of Array.from(files)) void add(file);
    input.value = '';
  };

  input.addEventListener('change', (event) => {
    addAll(input.files, event);
  });
  form.addEventListener('paste', (event) => {
    // Text that is copied from a document comes with a picture of itself.
    if (!event.clipboardData?.types.includes('text/plain'))
      addAll(event.clipboardData?.files, event);
  });
  form.addEventListener('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    form.classList.add('dropping');
  });
  form.addEventListener('dragleave', () => {
    form.classList.remove('dropping');
  });
  form.addEventListener('drop', (event) => {
    form.classList.remove('dropping');
    addAll(event.dataTransfer?.files, event);
  });
}

interface Uploaded {
  id: string;
  name: string;
}

// Not fetch, which cannot say how much has been sent.
const upload = (file: File, bar: HTMLProgressElement) =>
  new Promise<Uploaded>((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open('POST', `/api/files?${new URLSearchParams({ name: file.name }).toString()}`);
    request.responseType = 'json';
    request.upload.onprogress = ({ loaded, total }) => (bar.value = loaded / total);
    request.onloadend = () => {
      const answer = request.response as { file?: Uploaded; message?: string } | null;
      if (answer?.file) resolve(answer.file);
      else
        reject(
          new Error(
            answer?.message?.replace(/^file /, 'It ') ?? 'Check your connection, and try again.',
          ),
        );
    };
    request.send(file);
  });

export function keptRow({ id, name }: Uploaded, checked = true): HTMLElement {
  const row = element('label', { className: 'choice' });
  row.append(
    element('input', { type: 'checkbox', name: 'fileIds', value: id, checked }),
    element('bdi', { textContent: name }),
    element('input', { type: 'hidden', name: `fileName.${id}`, value: name }),
  );
  return row;
}
