#!/usr/bin/env bash
# Measures rowflip beside its peers and rewrites the tables in the manual. See --help.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/needs.sh

need_build_tools
need_python --requirement bench/requirements.txt
cargo build --release --locked
exec python3 -B bench/run.py --executable "${CARGO_TARGET_DIR:-target}/release/rowflip" "$@"
