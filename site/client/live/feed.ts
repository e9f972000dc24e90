const HIDDEN = 4404;
const PING_MS = 15_000;
const LONGEST_WAIT_MS = 8000;

export type FeedState = 'Live' | 'Reconnecting…' | 'Not published';

/** Keeps a WebSocket open, reconnecting as needed. Each new socket starts with a snapshot, so nothing is missed. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- each socket has its own messages
export function follow<Message>(
  path: string,
  /** Called with no message when the event is no longer published. */
  onMessage: (message?: Message) => void,
  onState: (state: FeedState) => void = () => undefined,
  failures = 0,
): void {
  const socket = new WebSocket(new URL(path, location.href.replace(/^http/, 'ws')));
  let isAnswering = true;

  const retry = () => {
    clearInterval(pinging);
    socket.onclose = socket.onmessage = null;
    socket.close();
    onState('Reconnecting…');
    // Spread out, so that a hall of screens does not come back all at once.
    const wait = Math.min(LONGEST_WAIT_MS, 500 * 2 ** failures) * (0.5 + Math.random() / 2);
    setTimeout(() => {
      follow(path, onMessage, onState, failures + 1);
    }, wait);
  };

  // A dropped network does not close the socket, so pings detect it.
  const pinging = setInterval(() => {
    if (!isAnswering) {
      retry();
      return;
    }
    isAnswering = false;
    if (socket.readyState === WebSocket.OPEN) socket.send('ping');
  }, PING_MS);

  socket.onclose = ({ code }) => {
    if (code !== HIDDEN) {
      retry();
      return;
    }
    clearInterval(pinging);
    onMessage();
    onState('Not published');
  };
  socket.onmessage = ({ data }: MessageEvent<string>) => {
    isAnswering = true;
    if (data === 'pong') return;
    failures = 0;
    onState('Live');
    onMessage(JSON.parse(data) as Message);
  };
}
