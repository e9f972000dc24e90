// A question builder's draft exists only in its page, so ask before leaving by anything but its own buttons.
const form = document.querySelector<HTMLFormElement>('[data-draft]');
let isUnsaved = form?.dataset.draft === 'unsaved';

form?.addEventListener('input', () => (isUnsaved = true));

addEventListener('beforeunload', (event) => {
  if (isUnsaved && !form?.ariaBusy) event.preventDefault();
});
