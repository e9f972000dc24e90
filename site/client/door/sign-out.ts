export const DOOR_CACHE = 'door';
export const DOOR_LIST = 'door list ';

/** Erases the stored guest lists. Unsent check-ins stay for the next sign-in: they hold no names. */
export function eraseGuestLists(): void {
  for (const key of Object.keys(localStorage))
    if (key.startsWith(DOOR_LIST)) localStorage.removeItem(key);
  if ('caches' in window) void caches.delete(DOOR_CACHE);
}

/** Erases the lists when "Sign out" is pressed, even offline, and on /login, where every ended session leads. */
export function eraseGuestListsAtSignOut(): void {
  if (location.pathname === '/login') eraseGuestLists();
  document.querySelector('form[action="/logout"]')?.addEventListener('submit', eraseGuestLists);
}
