import type QrScanner from 'qr-scanner';

export interface Verdict {
  tone: 'good' | 'warn' | 'bad';
  text: string;
}

/** A code stays in view for a while after it is read, and is not a second scan until it has left. */
const OUT_OF_VIEW_MS = 3000;

/** Runs the page's Scanner. The camera stays on between codes, so a queue moves without a tap. */
export function offerScanner(judge: (code: string) => Promise<Verdict>): void {
  const frame = document.querySelector<HTMLElement>('[data-scanner]');
  const video = frame?.querySelector('video');
  const button = frame?.querySelector('button');
  const [viewfinder, label] = [video?.parentElement, button?.querySelector('span')];
  const verdict = frame?.querySelector<HTMLElement>('.verdict');
  if (!frame || !video || !button || !viewfinder || !label || !verdict) return;

  const offer = label.textContent;
  let scanner: QrScanner | undefined;
  let last = { code: '', seenAt: 0 };

  const show = ({ tone, text }: Verdict) => {
    verdict.hidden = false;
    for (const each of ['good', 'warn', 'bad']) verdict.classList.toggle(each, each === tone);
    verdict.textContent = text;
    if ('vibrate' in navigator) navigator.vibrate(tone === 'good' ? 60 : [120, 80, 120]);
  };

  const read = ({ data: code }: QrScanner.ScanResult) => {
    const isSame = code === last.code && Date.now() - last.seenAt < OUT_OF_VIEW_MS;
    last = { code, seenAt: Date.now() };
    if (isSame || !code) return;
    verdict.hidden = true;
    judge(code).then(show, () => {
      show({
        tone: 'bad',
        text: 'No answer from the guild. Check your connection, and scan again.',
      });
    });
  };

  const setRunning = (isRunning: boolean) => {
    viewfinder.hidden = !isRunning;
    label.textContent = isRunning ? 'Stop the camera' : offer;
    button.classList.toggle('primary', !isRunning);
  };

  const start = async () => {
    setRunning(true);
    const { default: Scanner } = await import('qr-scanner');
    scanner ??= new Scanner(video, read, { maxScansPerSecond: 8 });
    await scanner.start();
  };

  frame.hidden = false;
  button.addEventListener('click', () => {
    if (!viewfinder.hidden) {
      scanner?.stop();
      setRunning(false);
      return;
    }
    start().catch(() => {
      setRunning(false);
      show({
        tone: 'warn',
        text: 'The camera could not start. Allow it for this site, or do without it below.',
      });
    });
  });
}

type Reply<Answer> = { answer: Answer } | { refusal: { code: string; message: string } };

/** A scan's call to the API, with the cookie. */
export async function postScan<Answer>(path: string, body: object): Promise<Reply<Answer>> {
  const response = await fetch(`/api${path}`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(10_000),
  });
  return response.ok
    ? { answer: (await response.json()) as Answer }
    : { refusal: (await response.json()) as { code: string; message: string } };
}
