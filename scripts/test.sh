#!/usr/bin/env bash
# Runs all checks and tests, and installs what they need. A failed step does not stop the others.
#
# Compiling takes most of the time. So the tests share one build, which has the dev profile and
# every feature, and steps run side by side wherever one alone would leave a core idle.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/needs.sh

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

step() {
    local start=$SECONDS
    echo "=== $*"
    "$@" || echo "FAILED: $*" >> "$scratch/failed"
    echo "=== $((SECONDS - start)) s"
}

# Runs the two functions at once, and prints the output of the second after that of the first.
side_by_side() {
    "$2" > "$scratch/log" 2>&1 &
    "$1"
    wait
    cat "$scratch/log"
}

build() {
    step cargo test --locked "${features[@]}" --no-run
}

prepare() {
    step scripts/test-tcl.sh --prepare
    step cargo fmt --check
    step ruff check
    step ruff format --check
    step mypy bench scripts python
}

test_rust() {
    step cargo test --locked "${features[@]}" --no-fail-fast -- --include-ignored
}

test_the_rest() {
    step cargo clippy --locked --no-default-features -- -D warnings
    step cargo clippy --locked --all-targets "${features[@]}" -- -D warnings
    step env RUSTDOCFLAGS=-Dwarnings cargo doc --locked --no-default-features --no-deps --lib
    step env ROWFLIP_BUILD="${features[*]}" scripts/example.sh
    step scripts/test-tcl.sh
}

need_build_tools
need_packages git tcl-dev chromium opensta qrouter yosys
need_python --requirement scripts/requirements.txt
cargo clippy --version > /dev/null && cargo fmt --version > /dev/null ||
    rustup component add clippy rustfmt
# Each build here is made once, and that is quicker without keeping it for the next.
export CARGO_INCREMENTAL=0 ROWFLIP_FEATURES=tcl
if ROWFLIP_SI2=${ROWFLIP_SI2:-$(scripts/install-si2.sh)}; then
    export ROWFLIP_SI2 ROWFLIP_FEATURES=tcl,lefdef
else
    echo "FAILED: scripts/install-si2.sh" >> "$scratch/failed"
fi
features=(--features "$ROWFLIP_FEATURES")

side_by_side build prepare
side_by_side test_rust test_the_rest

if [[ -e $scratch/failed ]]; then
    cat "$scratch/failed"
    exit 1
fi
echo "All steps passed."
