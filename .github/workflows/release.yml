# A version tag builds the wheels, the sdist and the addons, and publishes them. A manual run only builds.
#
# npm accepts this workflow's identity only for a package that exists. To publish one for the first
# time, set the secret NPM_TOKEN, and afterwards name this workflow as the package's trusted publisher.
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
        # `native` marks the targets whose packages the runner can load.
        include:
          - { os: ubuntu-latest, target: x86_64-unknown-linux-gnu, native: true }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu, native: true }
          - { os: ubuntu-latest, target: x86_64-unknown-linux-musl }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-musl }
          - { os: macos-latest, target: aarch64-apple-darwin, native: true }
          - { os: macos-latest, target: x86_64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc, native: true }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with: { python-version: "3.12" }
      - uses: actions/setup-node@v6
        with: { node-version: 24 }
      - run: rustup target add "$TARGET"
      - if: runner.os == 'Linux'
        run: pip install --requirement node/release-requirements.txt
      - name: Reproduce the golden streams
        run: cargo test --locked --target "$TARGET" -p ctxcomp --test api golden
      - run: node node/build.js --target "$TARGET" --release --locked
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          args: --release --locked --out dist
          manylinux: ${{ endsWith(matrix.target, 'musl') && 'musllinux_1_2' || 'auto' }}
      - name: Try the addon and the wheel
        if: matrix.native
        run: |
          node -e "const c = require('./'); c.decompressSync(c.compressSync('text'))"
          pip install --no-index --find-links dist ctxcomp
          python -m ctxcomp -t tests/golden/models/balanced.ctx
      - name: Try the addon on Alpine
        if: endsWith(matrix.target, 'musl')
        run: |
          docker run --volume "$PWD:/package" node:alpine \
            node -e "const c = require('/package'); c.decompressSync(c.compressSync('text'))"
      - uses: actions/upload-artifact@v7
        with: { name: "wheels-${{ matrix.target }}", path: dist }
      - uses: actions/upload-artifact@v7
        with: { name: "bindings-${{ matrix.target }}", path: "node/*.node" }

  sdist:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: PyO3/maturin-action@v1
        with: { command: sdist, args: --out dist }
      - uses: actions/upload-artifact@v7
        with: { name: wheels-sdist, path: dist }

  npm:
    if: github.ref_type == 'tag'
    needs: [build, sdist]
    runs-on: ubuntu-latest
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with: { node-version: 24 }
      - uses: actions/download-artifact@v8
        with: { pattern: "bindings-*", path: artifacts }
      - name: Build the WebAssembly module, and a package for each platform
        run: |
          rustup target add wasm32-unknown-unknown
          npm ci --ignore-scripts
          npm run build:wasm
          npm pkg set repository.url="git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
          npm install --no-save --ignore-scripts @napi-rs/cli@3
          npx napi create-npm-dirs
          npx napi artifacts
          rm -f ./*.node
      - uses: actions/upload-artifact@v7
        with: { name: page, path: wasm/dist/ctxcomp.html }
      - name: Make sure that every package can be published
        env:
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
        run: |
          if [ -n "$NPM_TOKEN" ]; then
            registry=$(npm config get registry)
            npm config set "${registry#https:}:_authToken" "$NPM_TOKEN"
            npm whoami
            exit
          fi
          for name in $(jq --raw-output .name package.json npm/*/package.json); do
            npm view "$name" name || { echo "::error::$name is new, so it needs the secret NPM_TOKEN"; exit 1; }
          done
      - name: Publish the platforms' packages, and then the one that loads them
        run: |
          npx napi pre-publish --tag-style npm --no-gh-release
          npm publish --ignore-scripts

  # A version cannot be taken back, so this waits until npm has accepted its own.
  pypi:
    needs: npm
    runs-on: ubuntu-latest
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@v8
        with: { pattern: "wheels-*", path: dist, merge-multiple: true }
      - uses: pypa/gh-action-pypi-publish@release/v1

  page:
    needs: npm
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v8
        with: { name: page }
      - name: Attach ctxcomp.html to the release
        run: |
          gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" ctxcomp.html --clobber
