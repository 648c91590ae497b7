name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  # A new advisory can appear while the code stays the same.
  schedule:
    - cron: "17 5 * * 1"

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  test:
    name: Lint and test
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    # The tests use Debian's servers. The Rust version is the oldest that Cargo.toml allows.
    container:
      image: rust:1.95-bookworm
      # The tests start servers in the background, and something must reap them when they end.
      options: --init
    steps:
      - uses: actions/checkout@08c6903cd8c0fde910a37f88322edcfb5dd907a8 # v5.0.0
        with:
          persist-credentials: false
      - run: .ci/run

  audit:
    name: Audit the dependencies
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    container:
      image: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@08c6903cd8c0fde910a37f88322edcfb5dd907a8 # v5.0.0
        with:
          persist-credentials: false
      - run: make audit AUDIT=--require-advisories

  package:
    name: Build the Debian package
    if: startsWith(github.ref, 'refs/tags/v')
    needs: test
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    # A package that is built on Debian 12 also installs on later releases.
    container:
      image: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@08c6903cd8c0fde910a37f88322edcfb5dd907a8 # v5.0.0
        with:
          persist-credentials: false
      # The checkout belongs to another user than the container's, and the package is dated by git.
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - name: Check that the tag is the version in Cargo.toml
        run: grep -Fx "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - run: make deb-test
      - uses: actions/upload-artifact@ea165f8d65b6e75b540449e92b4886f43607fa02 # v4.6.2
        with:
          name: debian-package
          path: target/deb/*.deb
          if-no-files-found: error
