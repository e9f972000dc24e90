import { hc, type ClientRequestOptions } from 'hono/client';
import type { App } from './app.ts';

export type Api = ReturnType<typeof hc<App>>['api'];

/** The package's `guildhall/client`, and how the portal calls the API too. */
export const createClient = (
  url: string,
  { token, ...options }: ClientRequestOptions & { token?: string } = {},
): Api =>
  hc<App>(url, token ? { headers: { Authorization: `Bearer ${token}` }, ...options } : options).api;
