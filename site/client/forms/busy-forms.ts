// The server already takes a double click once. This only spares the person the doubt.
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
