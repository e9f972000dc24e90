const local = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'short' });

for (const time of document.querySelectorAll<HTMLTimeElement>('time:not([data-zoned])')) {
  const text = local.format(new Date(time.dateTime));
  if (time.title) time.title = text;
  else time.textContent = text;
}
