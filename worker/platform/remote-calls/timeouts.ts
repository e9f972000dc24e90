/** Rejects with `late()` if the work has not ended in time. The work itself is not stopped. */
export async function within<Result>(
  milliseconds: number,
  work: Promise<Result>,
  late: () => Error,
): Promise<Result> {
  if (await endsWithin(milliseconds, work)) return work;
  throw late();
}

/** Waits for the work to succeed or fail, but no longer than this. */
export function endsWithin(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => {
      resolve(false);
    }, milliseconds);
    const end = () => {
      clearTimeout(timer);
      resolve(true);
    };
    work.then(end, end);
  });
}
