#!/usr/bin/env bash
# Builds rowflip and runs its main job on the example. Further arguments go to rowflip.
# The build is not optimised, so that it ends soon: do not use it for a real chip.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/needs.sh

need_build_tools
out=${CARGO_TARGET_DIR:-target}/example
mkdir -p "$out"
profile=${ROWFLIP_PROFILE:-quick}
[[ $profile != quick ]] || export CMAKE_TOOLCHAIN_FILE=$PWD/build/quick.cmake
cargo run --profile "$profile" --locked --features "${ROWFLIP_FEATURES:-}" -- \
    optimize --lef examples/cells.lef --def examples/multiplier.def \
    -o "$out/multiplier.def" --html "$out/multiplier.html" "$@"
echo "The result is $out/multiplier.def; open $out/multiplier.html to see what changed."
