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
  part:
    name: ${{ matrix.name }}
    runs-on: ubuntu-latest
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        include:
          - name: Format, types, lint with no warnings, unused code, migrations
            run: npm run check
          - name: Build, and a dry run of both deploys
            run: npm run build && npm run deploy:dry-run
          - name: Tests in workerd
            run: npm test && npm run test:slow
          - name: Browser tests, first half
            run: npm run build && npm run test:e2e -- --shard 1/2
          - name: Browser tests, second half
            run: npm run build && npm run test:e2e -- --shard 2/2
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
          cache: npm
      - run: npm ci
      - run: ${{ matrix.run }}
        env:
          CHROMIUM_PATH: /usr/bin/google-chrome

  # .github/rulesets/main.json requires this job by its name. GitHub counts a skipped job as passed,
  # so this one runs even when a part has failed.
  checks:
    needs: part
    if: always()
    runs-on: ubuntu-latest
    timeout-minutes: 5
    steps:
      - run: test "$RESULT" = success
        env:
          RESULT: ${{ needs.part.result }}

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
