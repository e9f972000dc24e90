// The cover is drawn beneath the photo, so one that fails needs only to go, and its credit with it.
const photo = document.querySelector<HTMLImageElement>('[data-venue-photo]');

function withdraw(): void {
  photo?.closest('figure')?.querySelector('figcaption')?.remove();
  photo?.remove();
}

if (photo?.complete && photo.naturalWidth === 0) withdraw();
photo?.addEventListener('error', withdraw);
