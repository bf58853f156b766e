#!/usr/bin/env bash
# Measures Steiner length and congestion. See --help.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/needs.sh

need_build_tools
need_packages python3
cargo build --release --locked
exec python3 -B bench/objectives.py --executable "${CARGO_TARGET_DIR:-target}/release/rowflip" "$@"
