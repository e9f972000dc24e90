const local = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'short' });

for (const time of document.querySelectorAll('time')) {
  const text = local.format(new Date(time.dateTime));
  if (time.title) time.title = text;
  else time.textContent = text;
}
