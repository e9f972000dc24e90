// A new guild or event is most likely where the person who makes it is.
const zones = document.querySelector<HTMLSelectElement>('[data-fresh] select[name=timeZone]');
const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();

// A form that came back with its entries has its zone already.
if (zones && !zones.form?.querySelector('.unsent-notice')) {
  if (![...zones.options].some(({ value }) => value === timeZone))
    zones.add(new Option(timeZone, timeZone));
  zones.value = timeZone;
}
