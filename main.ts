export { default, LiveWall, RateLimiter } from '#server';
