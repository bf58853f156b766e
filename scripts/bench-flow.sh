#!/usr/bin/env bash
# Runs OpenROAD-flow-scripts with and without rowflip, through routing and extraction, and prints
# the figures of both. It resumes where it stopped. See --help.
#   OPENROAD_EXE  the OpenROAD executable
#   ORFS          a checkout of OpenROAD-flow-scripts
#   SKY130_LIBS   a folder with the slow and the fast library of sky130hd, for the design sky130hd/tile
#   YOSYS_EXE     Yosys, if it is not on the path
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/needs.sh

if [[ -z ${OPENROAD_EXE:-} || -z ${ORFS:-} ]]; then
    echo "Skipped: the flow benchmark needs OPENROAD_EXE and ORFS."
    exit 0
fi
need_build_tools
need_packages python3 gawk
cargo build --release --locked
target=${CARGO_TARGET_DIR:-target}
"$target/release/rowflip" install-tcl --dir "$target/bench-flow/package" > /dev/null
exec python3 -B bench/flow.py --work "$target/bench-flow" --package "$target/bench-flow/package" "$@"
