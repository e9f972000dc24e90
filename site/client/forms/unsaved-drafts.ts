// A builder's draft lives in its page alone, so leaving by anything but its own buttons asks first.
const form = document.querySelector<HTMLFormElement>('[data-draft]');
let isUnsaved = form?.dataset.draft === 'unsaved';

form?.addEventListener('input', () => (isUnsaved = true));

addEventListener('beforeunload', (event) => {
  if (isUnsaved && !form?.ariaBusy) event.preventDefault();
});
