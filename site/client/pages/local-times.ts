const local = new Intl.DateTimeFormat('en-GB', {
  day: 'numeric',
  month: 'short',
  year: 'numeric',
  hour: '2-digit',
  minute: '2-digit',
  timeZoneName: 'short',
});

for (const time of document.querySelectorAll<HTMLTimeElement>('time:not([data-zoned])')) {
  const text = local.format(new Date(time.dateTime));
  if (time.title) time.title = text;
  else time.textContent = text;
}
