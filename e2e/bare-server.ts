import { startRuntime } from '../bench/runtime.ts';

// The production bundle on workerd, with nothing else to wait for, so that it can be killed often.
const [data, guildhall] = process.argv.slice(2);
const runtime = await startRuntime(data, { guildhall });
await runtime.run([
  "insert or ignore into users (id, name, search_name, email, email_verified, role, created_at) values ('admin', 'Admin', 'admin', 'admin@guild.example', 1, 'ADMIN', '2026-01-01T00:00:00.000Z')",
]);
console.log(JSON.stringify({ url: runtime.url, token: await runtime.tokenOf('admin') }), 'ready');
