name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    # The arm64 machine and Wine are made from Debian's packages. Some tests make namespaces, and orphans need an init.
    container:
      image: node:20-bookworm
      options: --init --privileged
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          # npm clones the checkout to install it from a git URL.
          fetch-depth: 0
      - run: git config --global --add safe.directory '*'
      - run: .ci/run

  # Every addon is built on Linux, so the other systems get what users would: the tarballs.
  pack:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: npm start -- platforms --bundle "$RUNNER_TEMP/bundle"
      - uses: actions/upload-artifact@v4
        with:
          name: bundle
          path: ${{ runner.temp }}/bundle

  conformance:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        platform: [macos, windows]
        node: [20, 24]
    runs-on: ${{ matrix.platform }}-latest
    timeout-minutes: 20
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: bundle
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      - run: npm install
      - run: node conformance/run.js ${{ matrix.platform }}
