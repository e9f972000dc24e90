/** What one request has asked of D1. */
export class Meter {
  /** The request had no hint of its viewer, or a wrong one, which costs a trip. */
  hasWaitedForViewer = false;
  #trips = 0;
  #rows = 0;
  #statements = 0;
  #milliseconds = 0;
  #hasWritten = false;

  async trip(statements: number, send: () => Promise<D1Result[]>): Promise<D1Result[]> {
    const start = performance.now();
    this.#trips += 1;
    this.#statements += statements;
    try {
      const results = await send();
      for (const { meta } of results) {
        this.#rows += meta.rows_read;
        this.#hasWritten ||= meta.rows_written > 0;
      }
      return results;
    } finally {
      this.#milliseconds += performance.now() - start;
    }
  }

  get hasWritten(): boolean {
    return this.#hasWritten;
  }

  get serverTiming(): string {
    return `d1;dur=${this.#milliseconds.toFixed(1)};desc="trips=${this.#trips} rows=${this.#rows} statements=${this.#statements}"`;
  }
}
