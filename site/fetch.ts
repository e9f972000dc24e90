import { astro, FetchState } from 'astro/fetch';

/** Astro finds this file by its name, and sends every request for a page through it. */
export default {
  fetch(request: Request) {
    const state = new FetchState(request);
    // The middleware waits for the whole page anyway, and drawing it in parts costs a tenth more.
    state.streaming = false;
    return astro(state);
  },
};
