import { once } from 'node:events';
import { createServer } from 'node:http';
import { startRuntime } from '../../bench/runtime.ts';

// The production bundle on workerd, with nothing else to wait for, so that it can be killed often.
const [data, guildhall, settings] = process.argv.slice(2);
const runtime = await startRuntime(data, { guildhall }, 0, JSON.parse(settings));
await runtime.run([
  "insert or ignore into users (id, name, search_name, email, email_verified, role, created_at) values ('admin', 'Admin', 'admin', 'admin@guild.example', 1, 'ADMIN', '2026-01-01T00:00:00.000Z')",
]);
// Any request to this server runs cron with the clock ten minutes ahead.
const cron = createServer(async (_, response) => {
  await (
    await runtime.miniflare.getWorker('guildhall')
  ).scheduled({ scheduledTime: new Date(Date.now() + 600_000) });
  response.end();
}).listen(0, '127.0.0.1');
await once(cron, 'listening');
console.log(
  JSON.stringify({
    url: runtime.url,
    cron: `http://127.0.0.1:${cron.address().port}`,
    token: await runtime.tokenOf('admin'),
  }),
  'ready',
);
