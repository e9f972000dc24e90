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

// The graph libraries each add a <style> as they load, which the page's policy would block and report.
const withoutInjectedStyles = {
  name: 'without-injected-styles',
  transform(code, id) {
    if (!/node_modules\/((3d-)?force-graph|three-render-objects|float-tooltip)\//.test(id))
      return null;
    return { code: code.replace(/^styleInject\(\w+\);$/m, ''), map: null };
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
  vite: {
    plugins: [withoutInjectedStyles],
    // The large chunk is the 3D wall, which loads only when it is chosen.
    build: { assetsInlineLimit: 0, cssCodeSplit: false, chunkSizeWarningLimit: 2000 },
  },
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
