// A file that goes with its form, as an image does, cannot be put in sessionStorage.

const CACHE = 'chosen files';
const KEPT_FOR = 24 * 60 * 60 * 1000;

// Only pages on HTTPS or localhost have caches.
const open = () => ('caches' in window ? caches.open(CACHE) : undefined);

const inputOf = (form: HTMLFormElement) =>
  form.querySelector<HTMLInputElement>('[type=file]:not([multiple])');

export const hasChosenFile = (form: HTMLFormElement): boolean =>
  Boolean(inputOf(form)?.files?.length);

export async function keepChosenFile(form: HTMLFormElement, id: string): Promise<void> {
  const file = inputOf(form)?.files?.[0];
  if (!file) return;
  const headers = { Name: encodeURIComponent(file.name), Kept: String(Date.now()) };
  const cache = await open();
  await cache?.put(`/${id}`, new Response(file, { headers }));
  // Delete the files that closed tabs left behind.
  for (const key of (await cache?.keys()) ?? [])
    if (Number((await cache?.match(key))?.headers.get('Kept')) < Date.now() - KEPT_FOR)
      await cache?.delete(key);
}

export async function restoreChosenFile(form: HTMLFormElement, id: string): Promise<void> {
  const input = inputOf(form);
  const kept = input && (await (await open())?.match(`/${id}`));
  if (!kept) return;
  const [bytes, chosen] = [await kept.blob(), new DataTransfer()];
  chosen.items.add(new File([bytes], decodeURIComponent(kept.headers.get('Name') ?? ''), bytes));
  input.files = chosen.files;
}

/** Deletes one stored file, or all of them if no id is given. */
export async function forgetChosenFile(id?: string): Promise<void> {
  if (id) await (await open())?.delete(`/${id}`);
  else if ('caches' in window) await caches.delete(CACHE);
}
