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
          - { platform: linux-x64-gnu, runner: ubuntu-24.04 }
          - { platform: linux-arm64-gnu, runner: ubuntu-24.04-arm }
          - { platform: linux-x64-musl, runner: ubuntu-24.04 }
          - { platform: linux-arm64-musl, runner: ubuntu-24.04-arm }
          - { platform: darwin-x64, runner: macos-15-intel }
          - { platform: darwin-arm64, runner: macos-26 }
          - { platform: win32-x64-msvc, runner: windows-2025 }
          - { platform: win32-arm64-msvc, runner: windows-11-arm }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7

      - if: ${{ !endsWith(matrix.platform, 'musl') }}
        uses: actions/setup-node@v7
        with:
          node-version: 20
      - if: ${{ !startsWith(matrix.platform, 'linux') }}
        run: |
          npm ci --ignore-scripts
          npm test
          node scripts/build.mjs --to-ship
          node scripts/check-package/index.mjs

      # `npm test` would build again, against the runner's own glibc.
      - if: ${{ endsWith(matrix.platform, 'gnu') }}
        run: |
          npm ci --ignore-scripts
          node scripts/targets/build-linux.mjs
          node scripts/test.mjs
          node scripts/targets/build-linux.mjs --to-ship
          node scripts/notices.mjs --texts
          node scripts/release.mjs ${{ matrix.platform }}
          node scripts/check-package/index.mjs --release release

      # By `docker run`, because actions cannot run inside an Alpine container on arm64.
      - if: ${{ endsWith(matrix.platform, 'musl') }}
        run: |
          docker run --rm --volume "$PWD:/checkout" --workdir /checkout rust:alpine sh -euc '
            apk add --no-cache git musl-dev nodejs npm util-linux
            npm ci --ignore-scripts
            npm test
            node scripts/build.mjs --to-ship
            node scripts/check-package/index.mjs'

      - uses: actions/upload-artifact@v7
        with:
          name: binary-${{ matrix.platform }}
          path: pi-natives.${{ matrix.platform }}.node
          if-no-files-found: error

  pack:
    needs: build
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 20
      - name: The tag names the package's version
        if: github.ref_type == 'tag'
        run: test "$GITHUB_REF_NAME" = "v$(node --print 'require("./package.json").version')"
      - uses: actions/download-artifact@v8
        with:
          pattern: binary-*
          merge-multiple: true
      - run: |
          npm ci --ignore-scripts
          node scripts/build.mjs --js-only
          node scripts/notices.mjs --texts
          node scripts/release.mjs
          node scripts/check-package/index.mjs --release release
      - uses: actions/upload-artifact@v7
        with:
          name: release
          path: release/*.tgz
          if-no-files-found: error

  publish:
    if: github.event_name == 'push'
    needs: [ci, pack]
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    # Trusted publishing: npm takes this job's OIDC token in place of a stored secret, and records the provenance.
    permissions:
      id-token: write
    steps:
      # It needs npm 11.5.1 or later, which Node 24 has.
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - uses: actions/download-artifact@v8
        with:
          name: release
      # The main package goes last, so that nobody can install it before its binaries. What an earlier attempt
      # published is skipped.
      - run: |
          version=${GITHUB_REF_NAME#v}
          if [[ $version == *-* ]]; then tag=next; else tag=latest; fi
          for tarball in pi-natives-*-"$version".tgz "pi-natives-$version.tgz"; do
            name=${tarball%-"$version".tgz}
            if [[ -z $(npm view "@pi/${name#pi-}@$version" version 2>/dev/null) ]]; then
              npm publish "./$tarball" --access public --tag "$tag"
            fi
          done
