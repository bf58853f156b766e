#!/usr/bin/env bash
# Builds rowflip and runs its main job on the example. Further arguments go to rowflip.
# So that it ends soon, the build is barely optimised and has no solver: do not use it for a real chip.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/needs.sh

need_packages gcc libc6-dev
out=${CARGO_TARGET_DIR:-target}/example
mkdir -p "$out"
# scripts/test.sh names the build that it has made already.
read -ra build <<< "${ROWFLIP_BUILD:---profile quick --no-default-features}"
cargo run "${build[@]}" --locked -- \
    optimize --lef examples/cells.lef --def examples/multiplier.def \
    -o "$out/multiplier.def" --html "$out/multiplier.html" "$@"
echo "The result is $out/multiplier.def; open $out/multiplier.html to see what changed."
