// The server already applies a double click once. This only shows that the form is being sent.
document.addEventListener('submit', (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || form.method !== 'post' || event.defaultPrevented)
    return;
  if (form.ariaBusy) event.preventDefault();
  form.ariaBusy = 'true';
  setTimeout(() => (form.ariaBusy = null), 10_000);
});

// The back button restores a page as it was left.
addEventListener('pageshow', () => {
  for (const form of document.forms) form.ariaBusy = null;
});
