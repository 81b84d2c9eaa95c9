# Checks the package on three systems, and keeps a binary package from each, which needs no Rust.
name: check

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - name: Keep line endings, which the test files depend on
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - if: runner.os == 'Windows'
        run: rustup target add x86_64-pc-windows-gnu
      - uses: r-lib/actions/setup-pandoc@v2
      - uses: r-lib/actions/setup-r@v2
        with:
          use-public-rspm: true
      - uses: r-lib/actions/setup-r-dependencies@v2
        with:
          extra-packages: any::rcmdcheck
      - uses: r-lib/actions/check-r-package@v2
      - name: Build the binary package
        run: |
          mkdir binary && cd binary
          R CMD INSTALL --build ../check/pairblock_*.tar.gz
      - uses: actions/upload-artifact@v4
        with:
          name: pairblock-${{ matrix.os }}
          path: binary/pairblock_*
