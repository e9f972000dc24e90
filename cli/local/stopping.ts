/** Read at once: by the time the guild is up, it may already have gone. */
const PARENT = process.ppid;

/** Calls `stop` at a signal, or when whatever launched this process has gone. */
export function onStop(stop: () => void): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, stop);
  if (!process.env.npm_lifecycle_event && !process.env.GUILDHALL_LAUNCHED) return;
  // A signal to npm ends the shell between us without reaching this process, and a launcher can be killed outright.
  const watch = setInterval(() => {
    if (process.ppid === PARENT) return;
    clearInterval(watch);
    stop();
  }, 200).unref();
}
