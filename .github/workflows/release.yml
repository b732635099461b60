# A version tag builds the wheels, the sdist and the addons, and publishes them.
# A manual run only builds.
name: release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        include:
          - { os: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { os: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { os: macos-15-intel, target: x86_64-apple-darwin }
          - { os: macos-15, target: aarch64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: { python-version: "3.12" }
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - name: Reproduce the golden streams
        run: cargo test --locked -p ctxcomp --test api golden
      - name: Build and try the addon
        run: |
          npm run build
          node -e "const c = require('./'); c.decompressSync(c.compressSync('text'))"
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          args: --release --locked --out dist
          manylinux: auto
      - name: Try the wheel
        run: |
          pip install --no-index --find-links dist ctxcomp
          python -m ctxcomp -t tests/golden/models/balanced.ctx
      - uses: actions/upload-artifact@v4
        with: { name: "wheels-${{ matrix.target }}", path: dist }
      - uses: actions/upload-artifact@v4
        with: { name: "bindings-${{ matrix.target }}", path: "node/*.node" }

  sdist:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: PyO3/maturin-action@v1
        with: { command: sdist, args: --out dist }
      - uses: actions/upload-artifact@v4
        with: { name: wheels-sdist, path: dist }

  pypi:
    if: github.ref_type == 'tag'
    needs: [build, sdist]
    runs-on: ubuntu-latest
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@v4
        with: { pattern: "wheels-*", path: dist, merge-multiple: true }
      - uses: pypa/gh-action-pypi-publish@release/v1

  npm:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 24 }
      - uses: actions/download-artifact@v4
        with: { pattern: "bindings-*", path: artifacts }
      - name: Publish a package for each platform, and then the one that loads them
        run: |
          npm pkg set repository.url="git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
          npm install --no-save --ignore-scripts @napi-rs/cli@3
          npx napi create-npm-dirs
          npx napi artifacts
          rm -f ./*.node
          npx napi pre-publish --tag-style npm --no-gh-release
          npm publish --ignore-scripts
