name: CI

on:
  pull_request:
    branches: [main]
  push:
    branches: [main]

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

env:
  WRANGLER_SEND_METRICS: 'false'
  ASTRO_TELEMETRY_DISABLED: '1'
  CLOUDFLARE_CF_FETCH_ENABLED: 'false'

jobs:
  # .github/rulesets/main.json requires this job by its name.
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
          cache: npm
      - run: npm ci
      - name: Format, types, lint with no warnings, unused code, migrations
        run: npm run check
      - name: Build
        run: npm run build
      - name: Both environments would deploy
        run: npm run deploy:dry-run
      - name: Tests in workerd
        run: npm test
      - name: Browser tests
        run: npm run test:e2e
        env:
          CHROMIUM_PATH: /usr/bin/google-chrome

  # Runs once the repository has the variable DEPLOY_TO, which is staging or production.
  deploy:
    needs: checks
    if: github.event_name == 'push' && vars.DEPLOY_TO != ''
    runs-on: ubuntu-latest
    timeout-minutes: 15
    environment: ${{ vars.DEPLOY_TO }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
          cache: npm
      - run: npm ci
      - run: npm run deploy -- "$DEPLOY_TO"
        env:
          DEPLOY_TO: ${{ vars.DEPLOY_TO }}
          CLOUDFLARE_API_TOKEN: ${{ secrets.CLOUDFLARE_API_TOKEN }}
          CLOUDFLARE_ACCOUNT_ID: ${{ secrets.CLOUDFLARE_ACCOUNT_ID }}
