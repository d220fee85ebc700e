name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  ci:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, node: 20 }
          - { os: ubuntu-24.04, node: 22 }
          - { os: ubuntu-24.04, node: 24 }
          - { os: ubuntu-24.04-arm, node: 22 }
          - { os: macos-15, node: 22 } # arm64
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      # For conda-forge's builds of the Temporal and S3 servers.
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: .ci/run

  images:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, target: cpu }
          - { os: ubuntu-24.04-arm, target: cpu }
          - { os: ubuntu-24.04, target: gpu }
    steps:
      - uses: actions/checkout@v4
      - run: docker build -f infra/Dockerfile --target ${{ matrix.target }} -t headrace .
      - run: docker run --rm --read-only --tmpfs /tmp headrace runs
