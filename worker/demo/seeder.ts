import { users } from '../../drizzle/accounts.ts';
import { openScope } from '../platform/scope.ts';
import { seed } from './seed.ts';
import { stageBindings } from './stage.ts';

export default {
  async fetch(request, { DB }, context) {
    const bindings = stageBindings(DB);
    if (request.method === 'POST') await seed(bindings, context);
    const someone = await openScope(bindings).db.select({ id: users.id }).from(users).limit(1);
    return Response.json({ isEmpty: someone.length === 0 });
  },
} satisfies ExportedHandler<{ DB: D1Database }>;
