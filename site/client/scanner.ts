import type QrScanner from 'qr-scanner';
import { beginScan, endScan, type Scan } from './companion/unanswered-scans.ts';

export interface Verdict {
  tone: 'good' | 'warn' | 'bad';
  text: string;
}

/** A code stays in view after it is read. It counts as a new scan only after this long out of view. */
const OUT_OF_VIEW_MS = 3000;
/** A scan that got no response is retried after this long, even if the code stays in view. */
const RETRY_AFTER_MS = 2000;
const LATE_VERDICT_STAYS_MS = 60_000;

const NO_ANSWER = 'No answer from the guild. Check your connection, and hold the code in view.';

interface Scanning {
  show: (verdict: Verdict) => void;
  /** Checks a code that did not come from the camera. */
  check: (code: string) => void;
}

/** Runs the page's Scanner. The camera stays on between codes, so a queue moves without a tap. */
export function startScanner(judge: (scan: Scan) => Promise<Verdict>): Scanning | undefined {
  const frame = document.querySelector<HTMLElement>('[data-scanner]');
  const video = frame?.querySelector('video');
  const button = frame?.querySelector('button');
  const [viewfinder, label] = [video?.parentElement, button?.querySelector('span')];
  const verdict = frame?.querySelector<HTMLElement>('.verdict');
  const late = frame?.querySelector('[role=log]');
  if (!frame || !video || !button || !viewfinder || !label || !verdict || !late) return undefined;

  const offer = label.textContent;
  let scanner: QrScanner | undefined;
  let latest: { code: string; seenAt: number; retryAt: number } | undefined;

  const write = (tone: Verdict['tone'] | 'plain', text: string) => {
    verdict.hidden = false;
    for (const each of ['good', 'warn', 'bad', 'plain'])
      verdict.classList.toggle(each, each === tone);
    verdict.textContent = text;
  };

  const show = ({ tone, text }: Verdict) => {
    write(tone, text);
    if ('vibrate' in navigator) navigator.vibrate(tone === 'good' ? 60 : [120, 80, 120]);
  };

  /** Shows an earlier scan's result separately, and never in green: the large result is for the person there now. */
  const showLate = ({ tone, text }: Verdict) => {
    const line = document.createElement('p');
    line.className = `well small ${tone === 'good' ? 'plain' : tone}`;
    line.textContent = `Earlier scan: ${text}`;
    late.prepend(line);
    line.scrollIntoView({ block: 'nearest' });
    setTimeout(() => {
      line.remove();
    }, LATE_VERDICT_STAYS_MS);
  };

  const check = async (code: string) => {
    const own = (latest = { code, seenAt: Date.now(), retryAt: Infinity });
    write('plain', 'Checking…');
    const scan = beginScan(code);
    const answer = await judge(scan).catch(() => undefined);
    if (answer) endScan(scan);
    else own.retryAt = Date.now() + RETRY_AFTER_MS;
    if (own === latest) show(answer ?? { tone: 'warn', text: NO_ANSWER });
    else showLate(answer ?? { tone: 'warn', text: 'No answer came. Scan it again.' });
  };

  const read = ({ data: code }: QrScanner.ScanResult) => {
    const now = Date.now();
    if (latest?.code === code && now - latest.seenAt < OUT_OF_VIEW_MS && now < latest.retryAt)
      latest.seenAt = now;
    else if (code) void check(code);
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
  const bringIntoView = () => {
    verdict.scrollIntoView({ block: 'nearest' });
  };
  return {
    show(given) {
      show(given);
      bringIntoView();
    },
    check: (code) => void check(code).then(bringIntoView),
  };
}
