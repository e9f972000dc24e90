import { applyD1Migrations, reset } from 'cloudflare:test';
import { env } from 'cloudflare:workers';
import { afterAll, afterEach, vi } from 'vitest';
import { mailbox } from './mailbox.ts';

// Test files share their modules, so each is given empty storage here.
await reset();
await applyD1Migrations(env.DB, env.MIGRATIONS);
mailbox.sent = [];

afterEach(() => {
  vi.useRealTimers();
});

afterAll(() => {
  vi.restoreAllMocks();
});
