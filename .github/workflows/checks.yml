name: Checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.os || 'ubuntu-latest' }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - name: Lint and types
            run: npm run lint && npm run typecheck && npm run check:types
          - name: Package
            run: npm run check:package && npm run check:guide && npm run example && npm run test:terminal
          - name: Tests
            run: npm test && npm run test:compat
          - name: Windows
            os: windows-latest
            run: npm run example && npm test
          - name: macOS
            os: macos-latest
            run: npm run example && npm test
          - name: Databases
            run: |
              sudo apt-get update
              sudo apt-get install -y postgresql redis-server
              npm run test:databases
          - name: Other versions of Node
            micromamba: true
            run: npm run test:nodes
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 20
          cache: npm
      - if: matrix.micromamba
        uses: mamba-org/setup-micromamba@v3
      - run: npm ci
      - run: ${{ matrix.run }}
