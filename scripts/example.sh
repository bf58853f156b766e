#!/usr/bin/env bash
# Builds rowflip and runs its main job on the example. Further arguments go to rowflip.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/needs.sh

need_build_tools
out=${CARGO_TARGET_DIR:-target}/example
mkdir -p "$out"
cargo run --profile "${ROWFLIP_PROFILE:-release}" --locked -- \
    optimize --lef examples/cells.lef --def examples/multiplier.def \
    -o "$out/multiplier.def" --html "$out/multiplier.html" "$@"
echo "The result is $out/multiplier.def; open $out/multiplier.html to see what changed."
