#!/usr/bin/env bash
# Runs all checks and tests, and installs what they need. A failed step does not stop the others.
# Every build here has the dev profile, so that the solver is compiled once.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/needs.sh

need_build_tools
need_packages git tcl-dev chromium opensta qrouter
need_python --requirement scripts/requirements.txt
cargo clippy --version > /dev/null && cargo fmt --version > /dev/null ||
    rustup component add clippy rustfmt

failed=()
step() {
    local start=$SECONDS
    echo "=== $*"
    "$@" || failed+=("$*")
    echo "=== $((SECONDS - start)) s"
}

clippy_with_all_features() {
    ROWFLIP_SI2=${ROWFLIP_SI2:-$(scripts/install-si2.sh)} \
        cargo clippy --locked --all-targets --all-features -- -D warnings
}

step cargo fmt --check
step ruff check
step ruff format --check
step mypy bench scripts python
step cargo test --locked --no-fail-fast
step cargo test --locked --test suite -- --ignored corpus::
step cargo clippy --locked --all-targets -- -D warnings
step clippy_with_all_features
step env RUSTDOCFLAGS=-Dwarnings cargo doc --locked --no-deps --lib
step env ROWFLIP_PROFILE=dev scripts/example.sh
step scripts/test-si2.sh
step scripts/test-tcl.sh
step scripts/test-install.sh

if ((${#failed[@]})); then
    printf 'FAILED: %s\n' "${failed[@]}"
    exit 1
fi
echo "All steps passed."
