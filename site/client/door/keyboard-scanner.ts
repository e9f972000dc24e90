/** A ticket's link at the end of whatever was typed before it, or a ticket by itself. */
const TICKET = /(?:https?:\/\/\S*)?\/ticket\/[\w-]+$|^[\w-]{43,64}$/i;

/** A barcode scanner that acts as a keyboard types the code, and then Enter or Tab, wherever the focus is. */
export function listenToKeyboardScanner(
  search: HTMLInputElement,
  check: (code: string) => void,
): void {
  document.addEventListener('keydown', (pressed) => {
    const { key, target, ctrlKey, metaKey, altKey } = pressed;
    const field = target instanceof HTMLInputElement && target.type !== 'checkbox' ? target : null;
    if (!field) {
      // Typing goes to the search field, so that the scanner's Enter presses no button.
      if (/^\w$/.test(key) && !ctrlKey && !metaKey && !altKey) {
        search.focus({ preventScroll: true });
        search.select();
      }
      return;
    }
    const scanned = (key === 'Enter' || key === 'Tab') && TICKET.exec(field.value.trim());
    if (!scanned) return;
    pressed.preventDefault();
    field.value = field === search ? '' : scanned.input.slice(0, scanned.index);
    check(scanned[0]);
  });
}
