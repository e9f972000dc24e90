import { once } from 'node:events';
import type { Runtime } from './runtime.ts';

/** The DevTools protocol, on the product's isolate. */
export async function inspect({ miniflare }: Runtime) {
  const { host } = await miniflare.getInspectorURL();
  const socket = new WebSocket(`ws://${host}/core:user:guildhall`);
  await once(socket, 'open');
  const waiting = new Map<number, (result: unknown) => void>();
  socket.addEventListener('message', ({ data }) => {
    const { id = 0, result } = JSON.parse(String(data)) as { id?: number; result?: unknown };
    waiting.get(id)?.(result);
  });
  return {
    send: (method: string) =>
      new Promise<unknown>((resolve) => {
        waiting.set(waiting.size + 1, resolve);
        socket.send(JSON.stringify({ id: waiting.size, method }));
      }),
    close() {
      socket.close();
    },
  };
}
