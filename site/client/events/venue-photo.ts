// The cover is drawn under the photo, so a photo that fails to load is simply removed, with its credit.
const photo = document.querySelector<HTMLImageElement>('[data-venue-photo]');

function withdraw(): void {
  photo?.closest('figure')?.querySelector('figcaption')?.remove();
  photo?.remove();
}

if (photo?.complete && photo.naturalWidth === 0) withdraw();
photo?.addEventListener('error', withdraw);
