// A new guild or event is most likely where the person who makes it is.
const zones = document.querySelector<HTMLSelectElement>('[data-fresh] select[name=timeZone]');
const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();

if (zones) {
  if (![...zones.options].some(({ value }) => value === timeZone))
    zones.add(new Option(timeZone, timeZone));
  zones.value = timeZone;
}
