import { applyD1Migrations, reset } from 'cloudflare:test';
import { env } from 'cloudflare:workers';
import { afterAll, afterEach, vi } from 'vitest';
import { limiters } from './limiters.ts';
import { mailbox } from './mailbox.ts';

// Test files share their modules, so each is given empty storage here. `reset` passes over whatever
// has been evicted for being idle, so the database and the bucket are woken first.
await Promise.all([env.UPLOADS.list(), env.DB.exec('select 1')]);
await reset();
if (await env.DB.prepare("select 1 from sqlite_master where name = 'users'").first())
  throw new Error('The last test file left its database behind.');
await applyD1Migrations(env.DB, env.MIGRATIONS);
mailbox.sent = [];
limiters.file += 1;

afterEach(() => {
  vi.useRealTimers();
});

afterAll(() => {
  vi.restoreAllMocks();
});
