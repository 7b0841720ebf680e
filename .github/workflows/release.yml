# A tag such as v1.2.3 publishes. A run started by hand does all but that.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  ci:
    uses: ./.github/workflows/ci.yml

  # Each binary is built, tested and installed on its own kind of machine. The platforms are those of
  # scripts/platforms.mjs, and `pack` fails if one is missing.
  build:
    name: ${{ matrix.platform }}
    strategy:
      fail-fast: false
      matrix:
        include:
          # A binary needs the glibc that it was built with, so the oldest runner serves the most systems.
          - { platform: linux-x64-gnu, runner: ubuntu-22.04 }
          - { platform: linux-arm64-gnu, runner: ubuntu-22.04-arm }
          - { platform: linux-x64-musl, runner: ubuntu-24.04 }
          - { platform: linux-arm64-musl, runner: ubuntu-24.04-arm }
          - { platform: darwin-x64, runner: macos-15-intel }
          - { platform: darwin-arm64, runner: macos-15 }
          - { platform: win32-x64-msvc, runner: windows-2022 }
          - { platform: win32-arm64-msvc, runner: windows-11-arm }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4

      - if: ${{ !endsWith(matrix.platform, 'musl') }}
        uses: actions/setup-node@v4
        with:
          node-version: 20
      - if: ${{ !endsWith(matrix.platform, 'musl') }}
        run: |
          npm ci --ignore-scripts
          npm test
          npm run check:package

      # By `docker run`, because actions cannot run inside an Alpine container on arm64.
      - if: ${{ endsWith(matrix.platform, 'musl') }}
        run: |
          docker run --rm --volume "$PWD:/checkout" --workdir /checkout rust:alpine sh -euc '
            apk add --no-cache git musl-dev nodejs npm util-linux
            npm ci --ignore-scripts
            npm test
            npm run check:package'

      - uses: actions/upload-artifact@v4
        with:
          name: binary-${{ matrix.platform }}
          path: pi-natives.${{ matrix.platform }}.node
          if-no-files-found: error

  pack:
    needs: build
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - name: The tag names the package's version
        if: github.ref_type == 'tag'
        run: test "$GITHUB_REF_NAME" = "v$(node --print 'require("./package.json").version')"
      - uses: actions/download-artifact@v4
        with:
          pattern: binary-*
          merge-multiple: true
      - run: |
          npm ci --ignore-scripts
          node scripts/build.mjs --js-only
          node scripts/notices.mjs --texts
          node scripts/release.mjs
          node scripts/check-package/index.mjs --release release
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: release/*.tgz
          if-no-files-found: error

  publish:
    if: github.event_name == 'push'
    needs: [ci, pack]
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    permissions:
      id-token: write
    steps:
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: actions/download-artifact@v4
        with:
          name: release
      # The main package goes last, so that nobody can install it before its binaries. What an earlier attempt
      # published is passed over.
      - env:
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
        run: |
          registry=$(npm config get registry)
          npm config set "${registry#*:}:_authToken" "$NPM_TOKEN"
          version=${GITHUB_REF_NAME#v}
          if [[ $version == *-* ]]; then tag=next; else tag=latest; fi
          for tarball in pi-natives-*-"$version".tgz "pi-natives-$version.tgz"; do
            name=${tarball%-"$version".tgz}
            if [[ -z $(npm view "@pi/${name#pi-}@$version" version 2>/dev/null) ]]; then
              npm publish "./$tarball" --access public --provenance --tag "$tag"
            fi
          done
