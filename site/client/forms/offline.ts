import { element } from './element.ts';

// Posting with no network would swap the form for the browser's error page.

// A browser may call itself offline and still reach this server, as on localhost.
let isReachableOffline = !navigator.onLine;

const notice = element('p', {
  className: 'well bad',
  role: 'alert',
  textContent:
    'You are offline, so this was not sent. What you entered is still here: send it again when you are connected.',
});

document.addEventListener('submit', (event) => {
  const form = event.target;
  notice.remove();
  if (navigator.onLine || isReachableOffline || event.defaultPrevented) return;
  if (
    !(form instanceof HTMLFormElement) ||
    form.method !== 'post' ||
    form.dataset.sendsInPlace !== undefined
  )
    return;
  event.preventDefault();
  fetch('/prefetch.json', { method: 'HEAD', cache: 'no-store' }).then(
    () => {
      isReachableOffline = true;
      form.requestSubmit(event.submitter);
      isReachableOffline = false;
    },
    () => {
      form.after(notice);
      notice.scrollIntoView({ block: 'nearest' });
    },
  );
});
