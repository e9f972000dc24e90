const button = document.querySelector<HTMLButtonElement>('[data-near-me]');
const fault = document.querySelector<HTMLElement>('[data-near-me-fault]');

if (button && fault) {
  button.hidden = false;
  button.addEventListener('click', () => {
    navigator.geolocation.getCurrentPosition(
      ({ coords }) => {
        // Round to about a kilometre, because the URL stays in the history and may be shared.
        location.assign(
          `/events?near=${coords.latitude.toFixed(2)},${coords.longitude.toFixed(2)}`,
        );
      },
      () => (fault.hidden = false),
      { timeout: 15_000, maximumAge: 600_000 },
    );
  });
}
