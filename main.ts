export { default, RateLimiter } from '#server';
