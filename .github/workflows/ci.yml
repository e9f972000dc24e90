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
      - name: Format, types, lint with no warnings, migrations
        run: npm run check
      - name: Build
        run: npm run build
      - name: Tests in workerd
        run: npm test
      - name: Browser tests
        run: npm run test:e2e
        env:
          CHROMIUM_PATH: /usr/bin/google-chrome
