/** Read at start-up, because the parent process may have exited by the time the guild is running. */
const PARENT = process.ppid;

/** Calls `stop` at a signal, or when whatever launched this process has gone. */
export function onStop(stop: () => void): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, stop);
  if (!process.env.npm_lifecycle_event && !process.env.GUILDHALL_LAUNCHED) return;
  // Poll for the parent, because a signal to npm never reaches this process and a parent can be killed.
  const watch = setInterval(() => {
    if (process.ppid === PARENT) return;
    clearInterval(watch);
    stop();
  }, 200).unref();
}
