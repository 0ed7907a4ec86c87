name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    # .ci/run is written for Debian, and installs all else that it needs.
    container: rust:1.95-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
        with:
          # tools/abi.py reads the history of the ABI record.
          fetch-depth: 0
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run

  cross:
    runs-on: ubuntu-24.04
    container: rust:1.95-bookworm
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          - goal: windows-test
            packages: gcc-mingw-w64-x86-64-win32 wine wine64
          - goal: macos-check
            packages: gcc-mingw-w64-x86-64-win32
          - goal: cross-test-aarch64
            packages: gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
          - goal: cross-test-mips
            packages: gcc-mips-linux-gnu libc6-dev-mips-cross qemu-user
          - goal: cross-test-musl
            packages: musl-tools libunwind-14-dev
    steps:
      - uses: actions/checkout@v5
      - run: |
          apt-get update
          apt-get install -y --no-install-recommends python3-venv rustc-web cargo-web rust-web-src ${{ matrix.packages }}
      - run: make ${{ matrix.goal }}

  macos:
    runs-on: macos-15
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - run: make dev-test CMAKE_FLAGS="-DCERTSHIFT_OPENSSL=OFF -DCERTSHIFT_BUILD_EXAMPLES=OFF"

  msvc:
    runs-on: windows-2025
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      # The C tests need POSIX threads, which MSVC lacks.
      - run: cmake -S . -B build -DCERTSHIFT_OPENSSL=OFF -DCERTSHIFT_BUILD_TESTS=OFF -DCERTSHIFT_CARGO_PROFILE=dev
      - run: cmake --build build --config Release --target certshift-cli verify_chain
      - run: build/Release/certshift.exe keygen --algorithm ml-dsa-44 --out key.pem
