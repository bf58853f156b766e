#!/usr/bin/env bash
# Measures timing-driven search in the OpenROAD that OPENROAD_EXE names, with the wire models of
# the OpenROAD-flow-scripts in ORFS. See --help.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/needs.sh

if [[ -z ${OPENROAD_EXE:-} || -z ${ORFS:-} ]]; then
    echo "Skipped: the timing benchmark needs OPENROAD_EXE and ORFS."
    exit 0
fi
need_build_tools
need_packages python3
cargo build --release --locked
target=${CARGO_TARGET_DIR:-target}
"$target/release/rowflip" install-tcl --dir "$target/bench-timing/package" > /dev/null
exec python3 -B bench/timing.py --package "$target/bench-timing/package" "$@"
