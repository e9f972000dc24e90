import { afterAll, afterEach, vi } from 'vitest';
import { hashCheaply } from './password-cost.ts';
import { limiters } from './stand-ins/limiters.ts';
import { mailbox } from './stand-ins/mailbox.ts';
import { emptyStorage } from './storage.ts';

// Test files share their modules, so each is given empty storage here.
await emptyStorage();
mailbox.sent = [];
limiters.file += 1;
hashCheaply();

afterEach(() => {
  vi.useRealTimers();
  hashCheaply();
});

afterAll(() => {
  vi.restoreAllMocks();
});
