import { startScanner, type Verdict } from '../scanner.ts';
import { addWalkIn, admit, giveSeat, undo, type Outcome } from './check-in.ts';
import { clockTime } from './guest.ts';
import { listenToKeyboardScanner } from './keyboard-scanner.ts';
import { Connection } from './connection.ts';
import { DoorStorage } from './storage.ts';
import { keepPage } from './offline-page.ts';
import { holdRows, offerTicket, showGuests, showState } from './view.ts';

const REFRESH_MS = 5000;
const DOUBLE_TAP_MS = 600;

const event = document.querySelector<HTMLElement>('[data-door]')?.dataset.door;
if (event) openDoor(event);

function openDoor(name: string): void {
  const storage = new DoorStorage(name);
  const connection = new Connection(name, storage, draw);
  const door = { connection, storage };
  const search = document.querySelector<HTMLInputElement>('[name=q]');
  let isPageKept = false;
  let walkInKey = crypto.randomUUID();

  function draw() {
    const { list, queue } = storage;
    if (list || connection.state === 'refused')
      showGuests(storage.guests, list?.reports ?? [], search?.value ?? '');
    const unsent = queue.length > 0 ? ` ${queue.length} to send: keep this page open.` : '';
    if (connection.state === 'refused')
      showState(
        'bad',
        `You are signed out, or no longer on this door.${queue.length > 0 ? ` ${queue.length} could not be sent: sign in again, or tell an organiser.` : ''}`,
      );
    else if (connection.state === 'down')
      showState(
        'warn',
        `Offline${list ? `, on the list of ${clockTime(list.readAt)}` : ', with no list yet'}.${unsent}`,
      );
    else if (list && isPageKept && connection.isStored)
      showState('good', `Ready to work offline.${unsent}`);
    else if (list) showState('plain', `Online. If the network goes, do not reload.${unsent}`);
  }

  const refresh = () => {
    if (!document.hidden) void connection.catchUp();
  };
  const andDraw = <Given extends Verdict>(judging: Promise<Given>) =>
    judging.finally(() => {
      draw();
      refresh();
    });
  const scanner = startScanner(({ code, id }) => andDraw(admit(door, { ticket: code }, id)));

  // Handles a form without leaving the page, because a new page would stop the camera.
  async function act(form: HTMLFormElement, fields: FormData): Promise<Outcome> {
    const [intent, id, name, email] = ['intent', 'id', 'name', 'email'].map(
      (field) => (fields.get(field) as string | null) ?? '',
    ) as [string, string, string, string];
    if (intent === 'admit') return admit(door, { registrationId: id }, crypto.randomUUID());
    if (intent === 'undo') return undo(door, id);
    if (intent === 'seat') return giveSeat(door, id);
    const outcome = await addWalkIn(door, { name, email }, walkInKey);
    if (outcome.tone === 'good') {
      walkInKey = crypto.randomUUID();
      form.reset();
    }
    return outcome;
  }
  document.querySelector('main')?.addEventListener('submit', (submitted) => {
    const form = submitted.target as HTMLFormElement;
    if (!storage.list) return;
    submitted.preventDefault();
    submitted.stopPropagation();
    if (form.method !== 'post' || form.ariaBusy) return;
    form.ariaBusy = 'true';
    holdRows(true);
    void andDraw(act(form, new FormData(form, submitted.submitter))).then((outcome) => {
      form.ariaBusy = null;
      setTimeout(holdRows, DOUBLE_TAP_MS, false);
      offerTicket(outcome.ticket);
      scanner?.show(outcome);
    });
  });
  search?.addEventListener('input', draw);
  if (search && scanner) listenToKeyboardScanner(search, scanner.check);

  setInterval(refresh, REFRESH_MS);
  for (const each of ['online', 'offline']) addEventListener(each, refresh);
  document.addEventListener('visibilitychange', refresh);
  draw();
  refresh();
  void keepPage()
    .then(
      () => true,
      () => 'serviceWorker' in navigator && navigator.serviceWorker.controller !== null,
    )
    .then((isKept) => {
      isPageKept = isKept;
      draw();
    });
}
