import { seed } from './seed.ts';
import { stageBindings } from './stage.ts';

export default {
  async fetch(request, { DB }, context) {
    // An editor that probes new ports must not start a second seed.
    if (request.method === 'POST') await seed(stageBindings(DB), context);
    return new Response();
  },
} satisfies ExportedHandler<{ DB: D1Database }>;
