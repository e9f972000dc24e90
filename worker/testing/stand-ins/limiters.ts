import { env } from 'cloudflare:workers';

/** The real rate limiters, under names that no other test file has used. */
export const limiters = {
  file: 0,
  getByName: (name) => env.RATE_LIMITER.getByName(`${limiters.file} ${name}`),
};
