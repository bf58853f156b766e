# Runs the checks and tests on each push. The public designs are not here, so their tests are skipped.
name: test
on: [push, pull_request]

permissions: { contents: read }

jobs:
  test:
    runs-on: ubuntu-24.04
    container: rust:1-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      # With CI set, the absence of those designs would be a failure.
      - run: env -u CI scripts/test.sh
