#!/usr/bin/env bash
# Measures the legaliser beside that of the OpenROAD that OPENROAD_EXE names. See --help.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/needs.sh

if [[ -z ${OPENROAD_EXE:-} ]]; then
    echo "Skipped: the legaliser's benchmark needs OPENROAD_EXE."
    exit 0
fi
need_build_tools
need_packages python3
cargo build --release --locked
exec python3 -B bench/legalizer.py --executable "${CARGO_TARGET_DIR:-target}/release/rowflip" "$@"
