import { rm } from 'node:fs/promises';
import cloudflare from '@astrojs/cloudflare';
import { defineConfig } from 'astro/config';

const tidyAfterBuild = {
  name: 'tidy-after-build',
  hooks: {
    'astro:build:done': async () => {
      // This redirect would make plain `wrangler dev` skip its build step and serve a stale build.
      await rm('.wrangler/deploy', { recursive: true, force: true });
      // A build must not carry local secrets.
      await rm('dist/server/.dev.vars', { force: true });
    },
  },
};

export default defineConfig({
  srcDir: './site',
  publicDir: './site/public',
  output: 'server',
  session: false,
  adapter: cloudflare({ imageService: 'passthrough', inspectorPort: false }),
  integrations: [tidyAfterBuild],
  server: { port: 8787 },
  devToolbar: { enabled: false },
  markdown: { syntaxHighlight: false },
  build: { inlineStylesheets: 'never' },
  vite: { build: { assetsInlineLimit: 0, cssCodeSplit: false } },
  security: {
    checkOrigin: true,
    csp: {
      directives: [
        "default-src 'self'",
        "base-uri 'none'",
        "object-src 'none'",
        "form-action 'self'",
        "frame-ancestors 'none'",
      ],
    },
  },
});
