// Preselects the browser's time zone for a new guild or event.
const zones = document.querySelector<HTMLSelectElement>('[data-fresh] select[name=timeZone]');
const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();

// A form whose entries were restored already has its zone.
if (zones && !zones.form?.querySelector('.unsent-notice')) {
  if (![...zones.options].some(({ value }) => value === timeZone))
    zones.add(new Option(timeZone, timeZone));
  zones.value = timeZone;
}
