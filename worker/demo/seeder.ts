import { seed } from './seed.ts';
import { stageBindings } from './stage.ts';

export default {
  async fetch(_request, { DB }, context) {
    await seed(stageBindings(DB), context);
    return new Response();
  },
} satisfies ExportedHandler<{ DB: D1Database }>;
