name: test
on: [push, pull_request]
permissions:
  contents: read
jobs:
  linux:
    strategy:
      fail-fast: false
      matrix:
        script: [tests/run, tests/release]
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with: { fetch-depth: 0 }
      - run: ${{ matrix.script }}
        env:
          CHROMIUM: google-chrome

  native:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with: { python-version: "3.12" }
      - uses: actions/setup-node@v6
        with: { node-version: 24 }
      - name: Rust and the command
        run: cargo test --locked --workspace --exclude ctxcomp-py --exclude ctxcomp-node --exclude ctxcomp-wasm
      - name: Node
        run: |
          cargo build --locked --release
          npm run build
          node --test node/test/*.test.js
      - name: Python
        run: |
          pip install . --requirement tests/requirements.txt
          pytest py/tests -m "not release"
