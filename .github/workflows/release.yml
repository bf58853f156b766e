# Builds the archives and wheels of a tagged version, and attaches them to a draft release.
name: release
on:
  push:
    tags: ["v*"]

jobs:
  linux:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: scripts/test-install.sh
      - run: scripts/release.sh --static x86_64 && scripts/release.sh --static aarch64
      - run: scripts/test-static.sh
      - run: mkdir files && cp target/wheels/*.whl target/*/release/archive/*.tar.gz files
      - uses: actions/upload-artifact@v4
        with: { name: linux, path: files }

  macos:
    runs-on: macos-15
    steps:
      - uses: actions/checkout@v4
      - run: pipx run maturin==1.17.1 build --release --locked --out files
      - run: target/release/rowflip optimize --lef examples/cells.lef --def examples/multiplier.def --dry-run
      - run: scripts/licences.py aarch64-apple-darwin > THIRD-PARTY-LICENSES
      - run: tar -czf files/rowflip-arm64-macos.tar.gz LICENSE THIRD-PARTY-LICENSES -C target/release rowflip
      - uses: actions/upload-artifact@v4
        with: { name: macos, path: files }

  publish:
    needs: [linux, macos]
    runs-on: ubuntu-24.04
    permissions: { contents: write }
    steps:
      - uses: actions/download-artifact@v4
        with: { merge-multiple: true }
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft ./*
        env: { GH_TOKEN: "${{ github.token }}" }
