import { createExecutionContext } from 'cloudflare:test';
import { expect } from 'vitest';
import worker from '../index.ts';
import { bindings, ORIGIN } from './api.ts';

/** Gathers a WebSocket's `messages`, and its `closedWith`. */
export async function openSocket(path, as, settings) {
  const headers = { Upgrade: 'websocket', ...(as && { Authorization: `Bearer ${as.token}` }) };
  const response = await worker.fetch(
    new Request(`${ORIGIN}/api${path}`, { headers }),
    settings ? { ...bindings, ...settings } : bindings,
    createExecutionContext(),
  );
  expect(response.status).toBe(101);
  const screen = { socket: response.webSocket, messages: [] };
  screen.socket.addEventListener(
    'message',
    ({ data }) => void screen.messages.push(JSON.parse(data)),
  );
  screen.socket.addEventListener('close', ({ code }) => void (screen.closedWith = code));
  screen.socket.accept();
  return screen;
}
