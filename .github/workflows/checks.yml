name: Checks

on: [push, pull_request]

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  everything:
    runs-on: ubuntu-24.04
    # The outside tools that the tests compare with are this Debian's.
    container: rust:1.95-bookworm
    timeout-minutes: 90
    env:
      XDG_CACHE_HOME: /cache
      TEXLENS_CORPUS: /cache/public/corpus
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - uses: actions/cache@v5
        with:
          path: /cache/public
          key: corpus-${{ hashFiles('tests/corpus.tsv', 'tests/expected_decodes.py', 'tests/first_surface.py') }}
      - run: git config --global --add safe.directory "$PWD"
      - run: .ci/run --fetch

  other-systems:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-26, windows-2025]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install 1.95 --profile minimal
      - run: cargo +1.95 test --locked
